/* Opening a job's file, and sending it the right way for what it turns out to be. */
#pragma once

#include "pass.h"

void search_file(const struct task *task);
