/* Leaving the terminal, in such a way that the command ends only once the tree is ready. */
#pragma once

#include "base/common.h"

/* Returns in a child. The parent exits when that is ready, or with failure if it ends first. */
bool daemon_fork(int *ready);
/* From here on, the log is syslog. */
void daemon_announce(int ready);
