/* Mounting, serving until the end, and unmounting. */
#pragma once

#include "arguments.h"

/* `ready` is from daemon_fork(), or -1 in the foreground. Says why if it fails. */
bool session_run(struct arguments *arguments, int ready);
/* What `mount -o remount` can change: exec and noexec. */
bool session_remount(const struct arguments *arguments);
