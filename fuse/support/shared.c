#include "support/shared.h"

void shared_release(void *object)
{
	struct shared *shared = object;

	if (shared && atomic_fetch_sub(&shared->references, 1) == 1)
		shared->destroy(object);
}
