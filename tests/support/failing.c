#include "support/failing.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "support/unit.h"

enum operation {
	NOTHING,
	ALLOCATION,
	READ,
};

static struct {
	_Atomic enum operation target;
	atomic_long countdown; /* the operation that finds it at zero fails */
	bool lasting;	       /* and so do those after it */

	pthread_mutex_t lock;
	void *live[1 << 16]; /* what the attempt has allocated and not freed */
	size_t live_count;
} plan = {.lock = PTHREAD_MUTEX_INITIALIZER};

static _Thread_local bool paused;

static bool must_fail(enum operation operation)
{
	if (plan.target != operation || paused)
		return false;

	long left = plan.countdown--;
	if (left > 0 || (left < 0 && !plan.lasting))
		return false;
	errno = operation == READ ? EIO : ENOMEM;
	return true;
}

static void *remember(void *block)
{
	if (!block || plan.target == NOTHING || paused)
		return block;
	pthread_mutex_lock(&plan.lock);
	if (plan.live_count == COUNT_OF(plan.live))
		abort();
	plan.live[plan.live_count++] = block;
	pthread_mutex_unlock(&plan.lock);
	return block;
}

static void forget(const void *block)
{
	if (plan.target == NOTHING)
		return;
	pthread_mutex_lock(&plan.lock);
	for (size_t i = plan.live_count; i-- > 0;) {
		if (plan.live[i] == block) {
			plan.live[i] = plan.live[--plan.live_count];
			break;
		}
	}
	pthread_mutex_unlock(&plan.lock);
}

// NOLINTBEGIN(bugprone-macro-parentheses): parameter and argument lists cannot take more of them
#define WRAP_ALLOCATOR(name, parameters, arguments)                                      \
	void *__real_##name parameters;                                                  \
	void *__wrap_##name parameters;                                                  \
	void *__wrap_##name parameters                                                   \
	{                                                                                \
		return must_fail(ALLOCATION) ? NULL : remember(__real_##name arguments); \
	}
// NOLINTEND(bugprone-macro-parentheses)

WRAP_ALLOCATOR(malloc, (size_t size), (size))
WRAP_ALLOCATOR(calloc, (size_t count, size_t size), (count, size))
WRAP_ALLOCATOR(aligned_alloc, (size_t alignment, size_t size), (alignment, size))
WRAP_ALLOCATOR(strdup, (const char *string), (string))
WRAP_ALLOCATOR(strndup, (const char *string, size_t size), (string, size))

void *__real_realloc(void *block, size_t size);
void *__wrap_realloc(void *block, size_t size);
void *__wrap_reallocarray(void *block, size_t count, size_t size);
void __real_free(void *block);
void __wrap_free(void *block);

void *__wrap_realloc(void *block, size_t size)
{
	if (must_fail(ALLOCATION))
		return NULL;
	forget(block);
	return remember(__real_realloc(block, size));
}

void *__wrap_reallocarray(void *block, size_t count, size_t size)
{
	return __wrap_realloc(block, count * size);
}

void __wrap_free(void *block)
{
	forget(block);
	__real_free(block);
}

static void fail_each(enum operation target, void (*attempt)(void *context), void *context)
{
	for (int lasting = 0; lasting <= 1; lasting++) {
		long nth = 0;

		plan.lasting = lasting;
		do {
			plan.live_count = 0;
			plan.countdown = nth++;
			paused = false;
			plan.target = target;
			attempt(context);
			plan.target = NOTHING;
			if (plan.live_count)
				fail_msg("%zu blocks leak when number %ld fails", plan.live_count,
					 nth);
		} while (failure_was_dealt());
		if (nth == 1)
			fail_msg("the attempt did nothing that could fail");
	}
}

void fail_each_allocation(void (*attempt)(void *context), void *context)
{
	fail_each(ALLOCATION, attempt, context);
}

void fail_each_read(void (*attempt)(void *context), void *context)
{
	fail_each(READ, attempt, context);
}

bool failure_was_dealt(void)
{
	return plan.countdown < 0;
}

void failures_pause(void)
{
	paused = true;
}

void failures_resume(void)
{
	paused = false;
}

static bool read_or_fail(struct input *input, uint64_t offset, void *out, size_t count, size_t *got,
			 struct fault *fault)
{
	const struct failing_input *failing = CONTAINER_OF(input, struct failing_input, input);

	*got = 0;
	if (must_fail(READ))
		return fail_errno(fault, EIO);
	if (offset < input->size) {
		*got = MIN(count, input->size - offset);
		memcpy(out, failing->bytes + offset, *got);
	}
	return true;
}

static void close_nothing(struct input *input)
{
	(void)input;
}

struct failing_input failing_input(const uint8_t *bytes, size_t size)
{
	return (struct failing_input){{.read = read_or_fail, .close = close_nothing, .size = size},
				      bytes};
}
