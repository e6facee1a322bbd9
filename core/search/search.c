/*
 * One file on several threads. Each takes the next portion from the splitter, one thread at a time,
 * and searches it. The calling thread also reports the portions, in order. A helper that finds no
 * room to go on leaves instead of waiting, so a slow sink holds no thread but the caller's.
 */
#include "search/search.h"

#include <pthread.h>

#include "search/planner.h"
#include "search/workspace.h"

enum {
	SPINS = 4000,
};

enum progress {
	FREE,
	SEARCHING,
	SPILLING, /* its thread waits until its hits so far have been reported */
	SEARCHED,
};

/* The state of one of the workspace's portions. */
struct seat {
	struct search *search;
	struct portion *portion;
	enum progress progress;
	uint64_t number;
	bool is_callers;
	bool is_spoilt; /* by the portion's fault, so that nothing in it is to be reported */
};

struct search {
	struct workspace *workspace;
	const struct search_request *request;
	struct planner planner;
	struct pool_offer offer;
	unsigned threads;

	pthread_mutex_t lock;
	pthread_cond_t changed;
	atomic_bool is_splitting;
	bool awaits_handover; /* the last portion closes in mid-line, and is still being searched */
	bool is_exhausted, is_offered, lacks_help;
	unsigned busy_finders; /* a bit for each */
	uint64_t split, reported;
	struct seat seats[PORTIONS_MAX];

	atomic_bool has_ended;
	struct fault fault;
};

static struct seat *next_to_report(struct search *search)
{
	for (unsigned i = 0; i < 2 * search->threads; i++) {
		if (search->seats[i].progress != FREE &&
		    search->seats[i].number == search->reported)
			return &search->seats[i];
	}
	return NULL;
}

/* Where only a summary is reported, the text is done with once it has been searched. */
static bool reports_text(const struct search *search)
{
	return report_detail(search->request) >= TALLY_LINES;
}

/* The lowest seat and, if it can be, the thread's own room: their memory is warm. */
static struct seat *free_seat(struct search *search, unsigned finder)
{
	for (unsigned i = 0; i < 2 * search->threads; i++) {
		struct seat *seat = &search->seats[i];

		if (seat->progress != FREE)
			continue;
		seat->portion =
			workspace_portion(search->workspace, i, reports_text(search) ? i : finder);
		return seat->portion ? seat : NULL;
	}
	return NULL;
}

static bool has_stopped(const struct search *search)
{
	return is_cancelled(&search->has_ended) || is_cancelled(search->request->cancel);
}

static void wait_for_change(struct search *search)
{
	pthread_cond_wait(&search->changed, &search->lock);
}

static bool report_seat(struct search *search, struct seat *seat, bool is_whole)
{
	struct report *report = &search->workspace->report;

	if (!is_whole)
		return report_hits(report, seat->portion);
	search->fault = seat->portion->fault;
	return !seat->is_spoilt && report_portion(report, seat->portion) &&
	       !seat->portion->share.ends_text;
}

/* On the calling thread, with the lock, which it drops meanwhile. Returns whether it did any. */
static bool report_next(struct search *search)
{
	struct seat *seat = next_to_report(search);

	if (!seat || seat->progress == SEARCHING || has_stopped(search))
		return false;
	const bool is_whole = seat->progress == SEARCHED;
	pthread_mutex_unlock(&search->lock);
	const bool goes_on = report_seat(search, seat, is_whole);
	pthread_mutex_lock(&search->lock);

	if (!goes_on)
		atomic_store(&search->has_ended, true);
	seat->progress = is_whole ? FREE : SEARCHING;
	search->reported += is_whole;
	pthread_cond_broadcast(&search->changed);
	return true;
}

static bool spill(void *context)
{
	struct seat *seat = context;
	struct search *search = seat->search;

	pthread_mutex_lock(&search->lock);
	seat->progress = SPILLING;
	pthread_cond_broadcast(&search->changed);
	while (seat->progress == SPILLING && !has_stopped(search)) {
		if (!seat->is_callers || !report_next(search))
			wait_for_change(search);
	}
	pthread_mutex_unlock(&search->lock);
	return !has_stopped(search);
}

static bool search_portion(struct search *search, struct seat *seat, struct finder *finder)
{
	struct portion *portion = seat->portion;
	struct assignment job = {
		.share = &portion->share,
		.tally = &portion->tally,
		.handover = search->workspace->handover,
		.halt = {search->request->cancel, &search->has_ended},
	};

	tally_start(&portion->tally, report_detail(search->request));
	portion->tally.spill = spill;
	portion->tally.spill_context = seat;
	if (portion->share.dictionary && tally_keeps_hits(&portion->tally)) {
		if (!portion->ruler)
			portion->ruler = ruler_new();
		if (!portion->ruler)
			return false;
		ruler_measure(job.ruler = portion->ruler, &portion->share);
	}
	return planner_search(&search->planner, finder, &job, search->request->stats);
}

/* With the lock, which it drops meanwhile. */
static void split_and_search(struct search *search, struct seat *seat, unsigned finder)
{
	const struct share *share = &seat->portion->share;

	*seat = (struct seat){
		.search = search,
		.portion = seat->portion,
		.progress = SEARCHING,
		.number = search->split++,
		.is_callers = finder == 0,
	};
	atomic_store(&search->is_splitting, true);
	pthread_mutex_unlock(&search->lock);
	splitter_next(&search->workspace->splitter, seat->portion);

	pthread_mutex_lock(&search->lock);
	atomic_store(&search->is_splitting, false);
	search->is_exhausted = share->ends_text;
	search->awaits_handover = share->closes_mid_line;
	const bool wants_help =
		finder == 0 && search->lacks_help && !share->ends_text && !share->closes_mid_line;
	if (wants_help) {
		search->lacks_help = false;
		search->is_offered = true;
	}
	pthread_cond_broadcast(&search->changed);
	pthread_mutex_unlock(&search->lock);
	if (wants_help)
		pool_offer(search->request->pool, &search->offer);

	/* Text that is damaged ends there. Text that could not be read merely breaks off. */
	struct fault *fault = &seat->portion->fault;
	seat->is_spoilt = fault->kind == FAULT_SYSTEM || fault->kind == FAULT_CANCELLED;
	if (!seat->is_spoilt && !search_portion(search, seat, search->workspace->finders[finder]))
		seat->is_spoilt = !fail_memory(fault);
	if (!reports_text(search))
		dictionary_switch(&seat->portion->share.dictionary, NULL);
	pthread_mutex_lock(&search->lock);
	seat->progress = SEARCHED;
	/* The next portion must not take over a state that was never saved. */
	if (share->closes_mid_line && !seat->is_spoilt && !seat->portion->tally.is_closed)
		search->awaits_handover = false;
	pthread_cond_broadcast(&search->changed);
}

/* Splitting takes about as long as waking from sleep does, so first wait for it awake. */
static void wait_for_splitter(struct search *search)
{
	unsigned spins = 0;

	pthread_mutex_unlock(&search->lock);
	while (spins < SPINS && atomic_load_explicit(&search->is_splitting, memory_order_relaxed)) {
		spin_pause();
		spins++;
	}
	pthread_mutex_lock(&search->lock);
	if (spins == SPINS && search->is_splitting)
		wait_for_change(search);
}

/* With the lock. Returns false if there is nothing that a thread could take now. */
static bool take_work(struct search *search, unsigned finder)
{
	if (has_stopped(search) || search->is_exhausted || search->awaits_handover)
		return false;
	if (search->is_splitting) {
		wait_for_splitter(search);
		return true;
	}
	struct seat *seat = free_seat(search, finder);
	if (seat)
		split_and_search(search, seat, finder);
	return seat != NULL;
}

static void help(struct pool_offer *offer)
{
	struct search *search = CONTAINER_OF(offer, struct search, offer);
	struct workspace *workspace = search->workspace;

	pthread_mutex_lock(&search->lock);
	const unsigned finder = (unsigned)__builtin_ctz(~search->busy_finders);
	if (finder < search->threads) {
		search->busy_finders |= 1U << finder;
		if (!workspace->finders[finder])
			workspace->finders[finder] = finder_new(workspace->query);
		while (workspace->finders[finder] && take_work(search, finder))
			;
		search->busy_finders &= ~(1U << finder);
		search->lacks_help = true;
	}
	/* The caller may be waiting, and only now be due to see a cancelled request. */
	pthread_cond_broadcast(&search->changed);
	pthread_mutex_unlock(&search->lock);
}

static void lead(struct search *search)
{
	pthread_mutex_init(&search->lock, NULL);
	pthread_cond_init(&search->changed, NULL);
	pthread_mutex_lock(&search->lock);
	while (!has_stopped(search)) {
		if (!report_next(search) && !take_work(search, 0) && !has_stopped(search))
			wait_for_change(search);
	}
	atomic_store(&search->has_ended, true);
	pthread_cond_broadcast(&search->changed);
	pthread_mutex_unlock(&search->lock);
	if (search->is_offered)
		pool_withdraw(search->request->pool, &search->offer);
	pthread_cond_destroy(&search->changed);
	pthread_mutex_destroy(&search->lock);
}

static bool search_text(struct workspace *workspace, const struct search_request *request,
			const struct input *input, struct search_result *result,
			struct fault *fault)
{
	/* A helper could be left waiting for a quiet pipe, with the caller's lines behind it. */
	const unsigned threads = input_is_pipe(input) ? 1 : pool_threads(request->pool);
	struct search search = {
		.workspace = workspace,
		.request = request,
		.offer = {.help = help},
		.threads = MIN(threads, (unsigned)FILE_THREADS_MAX),
		.lacks_help = threads > 1,
		.busy_finders = 1,
	};

	if (!report_start(&workspace->report, request))
		return fail_memory(fault);
	lead(&search);
	if (!report_finish(&workspace->report, result))
		return fail_memory(fault);
	if (is_cancelled(request->cancel))
		return fail_cancelled(fault);
	if (search.fault.kind == FAULT_NONE)
		return true;
	*fault = search.fault;
	return false;
}

bool search_input(struct workspace *workspace, const struct search_request *request,
		  struct input *input, struct search_result *result, struct fault *fault)
{
	struct sink *sink = request->sink;
	struct opening opening;

	*result = (struct search_result){0};
	bool searched = splitter_open(&workspace->splitter, request, input,
				      workspace_portion(workspace, 0, 0), &opening, fault);
	if (searched) {
		result->binary = opening.traits.binary;
		result->wrong_type = opening.wrong_type;
		if (!opening.wrong_type &&
		    (!sink || !sink->begin || sink->begin(sink, &opening.traits)))
			searched = search_text(workspace, request, input, result, fault);
	}
	splitter_close(&workspace->splitter);
	return searched;
}
