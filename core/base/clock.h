/* Monotonic time, in nanoseconds. */
#pragma once

#include <pthread.h>
#include <time.h>

#include "base/common.h"

enum {
	MILLISECOND = 1000 * 1000,
	SECOND = 1000 * MILLISECOND,
};

static inline int64_t clock_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * SECOND + now.tv_nsec;
}

static inline double clock_seconds_since(int64_t then)
{
	return (double)(clock_now() - then) / SECOND;
}

/* As pthread_cond_wait(), but returns false at the deadline. */
static inline bool clock_wait(pthread_cond_t *condition, pthread_mutex_t *lock, int64_t deadline)
{
	const struct timespec until = {deadline / SECOND, deadline % SECOND};

	return pthread_cond_clockwait(condition, lock, CLOCK_MONOTONIC, &until) == 0;
}
