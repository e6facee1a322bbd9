/*
 * Jobs pass through a ring: fetched, then started, then retired, each in order. A pool thread that
 * finds nothing to start goes back to the pool, where it can help with a large file, and is asked
 * again when there is more.
 *
 * Nothing waits in a circle: a job waits only for earlier jobs, which have all been started, and
 * the earliest waits for none.
 */
#include "search/batch.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "base/clock.h"

enum {
	RING_SIZE = 256,
	/* Jobs kept ready, so that other lanes have work while next() reads a directory. */
	READY_JOBS = 16,
	HELD_MAX = 4 * MIB,
	/* The pool cannot wake an idle caller, so that looks for offers at growing intervals. */
	NAP_FIRST_NS = 100 * 1000,
	NAP_LONGEST_NS = 20 * 1000 * 1000,
};

struct batch_turn {
	struct batch *batch;
	struct crew *crew;
	void *job;
	struct buffer held;
	/* All earlier output is written, and so is `held`. */
	atomic_bool has_come;
	bool done;
};

struct crew {
	struct batch *batch;
	struct pool *pool;
	struct pool_offer offer;

	pthread_mutex_t lock;
	pthread_cond_t changed;
	size_t retired, started, fetched;
	size_t held;
	/* One lane at a time fetches, and one retires, each without the lock. */
	bool fetching, retiring;
	bool exhausted, offered;
	unsigned lanes, idle_lanes;
	struct batch_turn ring[RING_SIZE];
	bool lane_busy[];
};

static bool has_stopped(const struct batch *batch)
{
	return is_cancelled(batch->stop);
}

static bool pass_on(struct batch_turn *turn, const void *data, size_t length)
{
	struct batch *batch = turn->batch;

	if (!has_stopped(batch) && length && !batch->write(batch, turn->job, data, length))
		atomic_store(batch->stop, true);
	return !has_stopped(batch);
}

static void finish(struct batch *batch, void *job)
{
	if (!batch->finish(batch, job, has_stopped(batch)))
		atomic_store(batch->stop, true);
}

static void run_alone(struct batch *batch)
{
	struct batch_turn turn = {.batch = batch, .has_come = true};

	while (!has_stopped(batch) && (turn.job = batch->next(batch))) {
		batch->run(batch, turn.job, 0, &turn);
		finish(batch, turn.job);
	}
}

/* From here to work(), functions are called with the lock held. */

/* Writes and finishes all that is due, up to a job that still runs, which then has its turn. */
static void retire(struct crew *crew)
{
	if (crew->retiring)
		return;
	crew->retiring = true;
	while (crew->retired < crew->started) {
		struct batch_turn *turn = &crew->ring[crew->retired % RING_SIZE];
		struct buffer held = turn->held;
		size_t length = held.length;
		bool done = turn->done;

		if (!done && !held.data) {
			atomic_store_explicit(&turn->has_come, true, memory_order_release);
			break;
		}
		turn->held = (struct buffer){0};
		pthread_mutex_unlock(&crew->lock);
		pass_on(turn, held.data, length);
		buffer_free(&held);
		if (done)
			finish(crew->batch, turn->job);
		pthread_mutex_lock(&crew->lock);
		crew->held -= length;
		crew->retired += done;
	}
	crew->retiring = false;
	pthread_cond_broadcast(&crew->changed);
}

/* A lone job starts no thread, and leaves the whole pool to its search. */
static void call_for_help(struct crew *crew)
{
	if (!crew->idle_lanes || crew->fetched - crew->started < 2)
		return;
	pthread_cond_broadcast(&crew->changed);
	if (!crew->offered)
		pool_offer(crew->pool, &crew->offer);
	crew->offered = true;
}

static bool can_fetch(const struct crew *crew)
{
	return !crew->fetching && !crew->exhausted && !has_stopped(crew->batch) &&
	       crew->fetched - crew->retired < RING_SIZE &&
	       crew->fetched - crew->started < MAX(READY_JOBS, crew->lanes);
}

static void fetch(struct crew *crew)
{
	crew->fetching = true;
	pthread_mutex_unlock(&crew->lock);
	void *job = crew->batch->next(crew->batch);
	pthread_mutex_lock(&crew->lock);
	crew->fetching = false;
	if (!job) {
		crew->exhausted = true;
		pthread_cond_broadcast(&crew->changed);
		return;
	}
	crew->ring[crew->fetched++ % RING_SIZE] =
		(struct batch_turn){.batch = crew->batch, .crew = crew, .job = job};
	call_for_help(crew);
}

static void run_next(struct crew *crew, unsigned lane)
{
	struct batch_turn *turn = &crew->ring[crew->started % RING_SIZE];

	if (crew->started++ == crew->retired)
		atomic_store_explicit(&turn->has_come, true, memory_order_relaxed);
	pthread_mutex_unlock(&crew->lock);
	if (!has_stopped(crew->batch))
		crew->batch->run(crew->batch, turn->job, lane, turn);
	pthread_mutex_lock(&crew->lock);
	turn->done = true;
	if (turn == &crew->ring[crew->retired % RING_SIZE])
		retire(crew);
}

static bool has_work(const struct crew *crew)
{
	return crew->idle_lanes && (crew->started < crew->fetched || can_fetch(crew));
}

/* Takes the lowest free lane, and returns when there is nothing to fetch or to start. */
static void work(struct crew *crew)
{
	unsigned lane = 0;

	if (!has_work(crew))
		return;
	while (crew->lane_busy[lane])
		lane++;
	crew->lane_busy[lane] = true;
	crew->idle_lanes--;
	for (;;) {
		while (can_fetch(crew))
			fetch(crew);
		if (crew->started == crew->fetched)
			break;
		run_next(crew, lane);
	}
	crew->lane_busy[lane] = false;
	crew->idle_lanes++;
}

static void help(struct pool_offer *offer)
{
	struct crew *crew = CONTAINER_OF(offer, struct crew, offer);

	pthread_mutex_lock(&crew->lock);
	work(crew);
	crew->offered = false;
	pthread_mutex_unlock(&crew->lock);
}

static bool is_over(const struct crew *crew)
{
	return crew->retired == crew->fetched && !crew->fetching &&
	       (crew->exhausted || has_stopped(crew->batch));
}

/* The caller's wait, with the lock held, for work of the batch or for its end. */
static void stand_by(struct crew *crew)
{
	long interval = NAP_FIRST_NS;

	while (!is_over(crew) && !has_work(crew)) {
		if (crew->batch->shares_pool) {
			pthread_cond_wait(&crew->changed, &crew->lock);
			continue;
		}
		pthread_mutex_unlock(&crew->lock);
		bool helped = pool_join_in(crew->pool);
		pthread_mutex_lock(&crew->lock);
		if (!helped && !is_over(crew) && !has_work(crew))
			clock_wait(&crew->changed, &crew->lock, clock_now() + interval);
		interval = helped ? NAP_FIRST_NS : MIN(2 * interval, NAP_LONGEST_NS);
	}
}

bool batch_run(struct batch *batch, struct pool *pool, struct fault *fault)
{
	unsigned lanes = pool_threads(pool);

	if (lanes == 1) {
		run_alone(batch);
		return true;
	}
	struct crew *crew = calloc(1, sizeof *crew + lanes * sizeof(bool));
	if (!crew)
		return fail_memory(fault);
	crew->batch = batch;
	crew->pool = pool;
	crew->offer.help = help;
	crew->lanes = crew->idle_lanes = lanes;
	/* It is held for nanoseconds, so spinning is far cheaper than sleeping. */
	crew->lock = (pthread_mutex_t)PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
	pthread_cond_init(&crew->changed, NULL);

	pthread_mutex_lock(&crew->lock);
	while (!is_over(crew)) {
		work(crew);
		stand_by(crew);
	}
	pthread_mutex_unlock(&crew->lock);

	pool_withdraw(pool, &crew->offer);
	pthread_cond_destroy(&crew->changed);
	pthread_mutex_destroy(&crew->lock);
	free(crew);
	return true;
}

static bool has_come(const struct batch_turn *turn)
{
	return atomic_load_explicit(&turn->has_come, memory_order_acquire);
}

bool batch_await(struct batch_turn *turn)
{
	struct crew *crew = turn->crew;

	if (!has_come(turn)) {
		pthread_mutex_lock(&crew->lock);
		while (!has_come(turn) && !has_stopped(turn->batch))
			pthread_cond_wait(&crew->changed, &crew->lock);
		pthread_mutex_unlock(&crew->lock);
	}
	return !has_stopped(turn->batch);
}

/* What cannot be held, for the bound or for want of memory, waits for its turn instead. */
static bool hold(struct batch_turn *turn, const void *data, size_t length)
{
	struct crew *crew = turn->crew;

	pthread_mutex_lock(&crew->lock);
	bool held = !has_come(turn) && length <= HELD_MAX - crew->held &&
		    buffer_append(&turn->held, data, length);
	if (held)
		crew->held += length;
	pthread_mutex_unlock(&crew->lock);
	return held;
}

bool batch_write(struct batch_turn *turn, const void *data, size_t length)
{
	if (!has_come(turn) && hold(turn, data, length))
		return !has_stopped(turn->batch);
	return batch_await(turn) && pass_on(turn, data, length);
}
