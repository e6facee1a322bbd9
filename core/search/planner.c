#include "search/planner.h"

#include "match/cost.h"
#include "match/engine/engine.h"
#include "match/engine/sparse_expression.h"

enum {
	SAMPLED_PHRASES_MAX = 16,
	/* More would be a large part of the work on a small file. */
	PHRASES_PER_SAMPLE = 512,
	SAMPLED_LENGTH_MAX = 4 * KIB,
	LONGEST_REST = 16,
	/* Beyond this the automaton's tables, of which each thread has its own, pass 10 MiB. */
	CHOSEN_AUTOMATON_EDITS_MAX = 3,
};

struct choice {
	enum engine engine;
	double cost; /* for each phrase */
};

static double mean_phrase_length(const struct share *share)
{
	const size_t own = share->end - share->begin;
	const size_t samples = MIN(2 + own / PHRASES_PER_SAMPLE, (size_t)SAMPLED_PHRASES_MAX);
	size_t total = 0;

	for (size_t i = 0; i < samples; i++) {
		unsigned code = share->codes[share->begin + (2 * i + 1) * own / (2 * samples)];
		size_t length = 1;

		for (; code >= BYTE_CODES && length < SAMPLED_LENGTH_MAX; length++)
			code = share->dictionary->parent[code];
		total += length;
	}
	return (double)total / (double)samples;
}

static double entries_per_phrase(const struct share *share)
{
	return MIN((double)share->dictionary->size / (double)share->count, 1);
}

/* It is low, since it leaves out whatever the matrix would let through. */
static double guess_stream_cost(const struct query *query, const struct share *share)
{
	const double sweeping = query->matrix ? query->matrix->cost : COST_CHARACTER;

	return entries_per_phrase(share) * COST_SPELLER_ENTRY + COST_SPELLER_PHRASE +
	       mean_phrase_length(share) * (COST_SPELLER_VECTOR / 16.0 + sweeping);
}

/* The best of the engines that need no luck with the pattern. */
static struct choice choose_steady_engine(struct planner *planner, const struct query *query,
					  const struct share *share)
{
	const double guess = guess_stream_cost(query, share);
	const unsigned last_time = atomic_load(&planner->stream_cost);
	struct choice sparse = {ENGINE_SPARSE, COST_JUMP};

	/* A sweep for the entry, and one that takes in both ends of the phrase. */
	if (!sparse_expression_takes(query))
		sparse.cost = 2 * COST_SWEEP + 3 * (double)query->reach.characters *
						       (COST_SLOW_BYTE + COST_CHARACTER);
	return sparse.cost < guess ? sparse
				   : (struct choice){ENGINE_STREAM, last_time ? last_time : guess};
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

/* Returns the index from which another engine must go on. */
static size_t try_pieces(struct planner *planner, struct finder *finder, double rival_cost,
			 struct search_stats *stats)
{
	const struct share *share = finder->job.share;
	const double own_cost = entries_per_phrase(share) * COST_PIECES_ENTRY + COST_PIECES_PHRASE;
	const size_t reached =
		run(ENGINE_PIECES, finder, 0, (unsigned)MAX(rival_cost - own_cost, 1), stats);
	unsigned rest = 0;

	if (reached < share->count)
		rest = MIN(2 * atomic_load(&planner->last_rest) + 1, (unsigned)LONGEST_REST);
	atomic_store(&planner->last_rest, rest);
	atomic_store(&planner->shares_to_rest, rest);
	return reached;
}

static void run_steady(struct planner *planner, struct finder *finder, enum engine engine,
		       size_t from, struct search_stats *stats)
{
	const struct share *share = finder->job.share;
	const uint64_t cost_before = finder_cost(finder);

	run(engine, finder, from, BUDGET_UNLIMITED, stats);
	/* What the speller costs to load would swamp a short remainder. */
	if (engine == ENGINE_STREAM && from < share->count / 2) {
		finder_settle(finder, share->end);
		atomic_store(&planner->stream_cost, (unsigned)((finder_cost(finder) - cost_before) /
							       (share->count - from)));
	}
}

/* Each filter goes on for as long as it is cheaper than the steady engine would be. */
static void run_chosen(struct planner *planner, struct finder *finder, struct search_stats *stats)
{
	const struct query *query = finder->query;
	const struct share *share = finder->job.share;
	const struct choice steady = choose_steady_engine(planner, query, share);
	const bool has_long_phrases = steady.engine == ENGINE_SPARSE;
	/* With no bound on a match, one hit has its whole line spelled, which may be enormous. */
	const bool may_filter = can_filter(share) && (query->reach.is_bounded || !has_long_phrases);
	size_t from = 0;

	if (may_filter && query->plans[ENGINE_PIECES] && pieces_are_rested(planner))
		from = try_pieces(planner, finder, steady.cost, stats);
	if (from < share->count && may_filter && has_long_phrases &&
	    query->plans[ENGINE_AUTOMATON] && query->sieve->edits <= CHOSEN_AUTOMATON_EDITS_MAX) {
		const size_t reached =
			run(ENGINE_AUTOMATON, finder, 0, (unsigned)steady.cost, stats);

		from = MAX(from, reached);
	}
	if (from < share->count)
		run_steady(planner, finder, steady.engine, from - MIN(from, CLUSTER_BYTES), stats);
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
