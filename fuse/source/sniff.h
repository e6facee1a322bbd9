/* Telling a tar file by the start of its content, without the survey that a reader needs. */
#pragma once

#include "format/format.h"
#include "format/input.h"

/* A file that is damaged or not supported before its first block ends is no tar file. */
bool tar_sniff(struct input *input, struct decoding decoding, bool *is_tar, struct fault *fault);
