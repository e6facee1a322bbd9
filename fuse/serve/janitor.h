/* The thread that does what no request asks for. It sleeps for as long as the mount is idle. */
#pragma once

#include "base/fault.h"

struct janitor;

/*
 * Calls `tidy` many times a second after being woken, until that says that nothing is left to
 * wait for. Then it gives freed memory back to the system.
 */
struct janitor *janitor_start(bool (*tidy)(void *context), void *context, struct fault *fault);
void janitor_stop(struct janitor *janitor);
/* Cheap enough for every request. */
void janitor_wake(struct janitor *janitor);
