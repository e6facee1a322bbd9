/* A count of references. It is the first member of whatever it counts for. */
#pragma once

#include "base/common.h"

struct shared {
	atomic_size_t references;
	void (*destroy)(void *object);
};

static inline void shared_init(struct shared *shared, void (*destroy)(void *object))
{
	atomic_init(&shared->references, 1);
	shared->destroy = destroy;
}

/* Both take NULL too. */
static inline void *shared_hold(void *object)
{
	struct shared *shared = object;

	if (shared)
		atomic_fetch_add(&shared->references, 1);
	return object;
}

void shared_release(void *object);
