/* What the programs say about a flag that getopt_long() has not taken. */
#pragma once

#include <getopt.h>

#include "base/common.h"

/*
 * `code` is what it returned, ':' or '?', and `word` is the argument that it was reading. `advice`
 * follows the message for an unknown letter. Always returns false.
 */
bool explain_wrong_flag(const struct option *flags, int code, char *word, const char *advice);
