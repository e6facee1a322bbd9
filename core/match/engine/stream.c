/* Rules nothing out on the phrases: all is decoded, a window at a time, and left to the matrix. */
#include "match/engine/engine.h"

static size_t search(const void *plan, void *tables, struct finder *finder, size_t from,
		     unsigned budget)
{
	(void)plan;
	(void)tables;
	(void)budget;
	finder_cover(finder, from, finder->job.share->end);
	return finder->job.share->count;
}

const struct engine_type stream_engine = {.name = "stream", .search = search};
