/* --untar: the members of a tar file, searched like the files of a directory. */
#pragma once

#include "pass.h"

/* Returns false, having read only its start, if the input is not a tar file. */
bool search_if_tar(const struct task *task, struct input *input, bool every_format);
void search_member(const struct task *task);
