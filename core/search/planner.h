/* Chooses an engine for each share, from the pattern, the phrases, and how the last shares went. */
#pragma once

#include "match/finder.h"
#include "search/search.h"

/* Shared by the threads of one search. All zeros is a new one. */
struct planner {
	atomic_uint shares_to_rest; /* before `pieces`, which found too many, is tried again */
	atomic_uint last_rest;
	atomic_uint stream_cost; /* for each phrase, in the last share that was streamed; or 0 */
};

/* Searches the share. Returns false when memory is short. */
bool planner_search(struct planner *planner, struct finder *finder, const struct assignment *job,
		    struct search_stats *stats);
