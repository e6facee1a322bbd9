/* Searching one file's content, and choosing the lines to print. */
#pragma once

#include "pass.h"

/* Fills in the job's outcome and prints. With no input, prints the outcome that the job has. */
void scan_input(const struct task *task, struct input *input, bool every_format);
