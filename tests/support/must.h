/* Allocation for tests, which give up when memory is short. */
#pragma once

#include <stdlib.h>

static inline void *or_abort(void *allocated)
{
	if (!allocated)
		abort();
	return allocated;
}

/* All zeros, and never NULL. */
#define NEW_ARRAY(type, count) ((type *)or_abort(calloc((count) + 1, sizeof(type))))

/* Doubles an array whenever its count reaches a power of two. */
static inline void *with_room(void *array, size_t count, size_t size)
{
	return count & (count - 1) ? array : or_abort(realloc(array, (2 * count + 1) * size));
}

#define PUSH(array, count, ...)                                  \
	((array) = with_room((array), (count), sizeof *(array)), \
	 (array)[(count)++] = (__typeof__(*(array))){__VA_ARGS__})
