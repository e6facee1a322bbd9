#include "search/planner.h"

#include "match/engine/engine.h"
#include "match/engine/sparse_expression.h"

enum {
	SAMPLED_PHRASES = 16,
	SAMPLED_LENGTH_MAX = 4 * KIB,
	LONGEST_REST = 16,

	/* Costs in cycles, for each phrase. */
	PIECES_COST = 3,
	SPELLING_COST = 6,
	JUMP_COST = 120,
	STUB_COST = 300,
};

/* And for each byte. */
#define SPELLING_COST_PER_BYTE 0.25

struct choice {
	enum engine engine;
	double cost; /* for each phrase */
};

static double mean_phrase_length(const struct share *share)
{
	const size_t own = share->end - share->begin;
	size_t total = 0;

	for (size_t i = 0; i < SAMPLED_PHRASES; i++) {
		unsigned code =
			share->codes[share->begin + (2 * i + 1) * own / (2 * SAMPLED_PHRASES)];
		size_t length = 1;

		for (; code >= BYTE_CODES && length < SAMPLED_LENGTH_MAX; length++)
			code = share->dictionary->parent[code];
		total += length;
	}
	return (double)total / SAMPLED_PHRASES;
}

/* The best of the engines whose cost does not depend on how often the pattern's pieces occur. */
static struct choice choose_steady_engine(const struct query *query, const struct share *share)
{
	const double length = mean_phrase_length(share);
	const double sweeping = query->matrix ? MIN(query->matrix->cost, MATCHER_COST_PER_BYTE)
					      : MATCHER_COST_PER_BYTE;
	const struct choice stream = {ENGINE_STREAM,
				      SPELLING_COST + length * (SPELLING_COST_PER_BYTE + sweeping)};
	struct choice sparse = {ENGINE_SPARSE, JUMP_COST};

	if (!sparse_expression_takes(query)) {
		if (!query->reach.is_bounded)
			return stream;
		/* A stub for the entry, and one for each end of the phrase. */
		sparse.cost =
			STUB_COST + 3 * (double)query->reach.characters * MATCHER_COST_PER_BYTE;
	}
	return sparse.cost < stream.cost ? sparse : stream;
}

static size_t run(enum engine engine, struct finder *finder, size_t from, unsigned budget,
		  struct search_stats *stats)
{
	if (stats)
		stats->shares[engine]++;
	return engine_run(engine, finder, from, budget);
}

/* Filters know nothing of a match that is under way in another share. */
static bool can_filter(const struct share *share)
{
	return !share->opens_mid_line && !share->closes_mid_line;
}

static bool pieces_are_rested(struct planner *planner)
{
	unsigned left = atomic_load(&planner->shares_to_rest);

	if (left)
		atomic_store(&planner->shares_to_rest, left - 1);
	return left == 0;
}

static void run_chosen(struct planner *planner, struct finder *finder, struct search_stats *stats)
{
	const struct query *query = finder->query;
	const struct share *share = finder->job.share;
	const struct choice steady = choose_steady_engine(query, share);
	size_t from = 0;

	/* One hit would have `pieces` spell a whole line, which long phrases can make enormous. */
	if (query->plans[ENGINE_PIECES] && can_filter(share) &&
	    (query->reach.is_bounded || steady.engine == ENGINE_STREAM) &&
	    pieces_are_rested(planner)) {
		from = run(ENGINE_PIECES, finder, 0, (unsigned)steady.cost - PIECES_COST, stats);

		unsigned rest = 0;
		if (from < share->count / 2)
			rest = MIN(2 * atomic_load(&planner->last_rest) + 1,
				   (unsigned)LONGEST_REST);
		atomic_store(&planner->last_rest, rest);
		atomic_store(&planner->shares_to_rest, rest);
	}
	if (from < share->count)
		run(steady.engine, finder, from - MIN(from, CLUSTER_BYTES), BUDGET_UNLIMITED,
		    stats);
}

bool planner_search(struct planner *planner, struct finder *finder, const struct assignment *job,
		    struct search_stats *stats)
{
	const struct share *share = job->share;
	const enum engine forced = finder->query->options.engine;

	finder_begin(finder, job);
	if (!share->dictionary || share->begin == share->end) {
		if (stats)
			stats->shares[ENGINE_STREAM] += !share->dictionary;
	} else if (forced == ENGINE_AUTO) {
		run_chosen(planner, finder, stats);
	} else {
		run(forced == ENGINE_SPARSE || can_filter(share) ? forced : ENGINE_STREAM, finder,
		    0, BUDGET_UNLIMITED, stats);
	}

	bool had_memory = finder_finish(finder);
	if (stats)
		stats->bytes_decoded += finder->spelling.spelled;
	return had_memory;
}
