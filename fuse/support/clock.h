/* Time in nanoseconds, and how the second within which a change must show is spent. */
#pragma once

#include <time.h>

#include "base/common.h"

enum {
	MILLISECOND = 1000 * 1000,
	SECOND = 1000 * MILLISECOND,

	/* An answer can pass through all three of these, so their sum stays under a second. */
	KERNEL_KEEPS = 400 * MILLISECOND, /* a name and its attributes */
	CACHE_KEEPS = 400 * MILLISECOND,  /* what was found below a directory */
	JOB_SERVES = 100 * MILLISECOND,	  /* callers that came after it began */
};

static inline int64_t clock_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * SECOND + now.tv_nsec;
}

static inline void clock_sleep(long nanoseconds)
{
	nanosleep(&(struct timespec){.tv_nsec = nanoseconds}, NULL);
}
