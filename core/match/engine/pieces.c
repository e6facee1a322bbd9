#include "match/engine/pieces.h"

#include <stdlib.h>

#include "match/cost.h"
#include "match/engine/effects.h"
#include "match/engine/outward.h"

struct pieces_tables {
	struct effects effects;
	struct outward outward;
};

static void *new_tables(const struct query *query)
{
	struct pieces_tables *tables = malloc(sizeof *tables);

	if (!tables)
		return NULL;
	tables->outward.plan = query->plans[ENGINE_PIECES];
	if (effects_init(&tables->effects, tables->outward.plan))
		return tables;
	free(tables);
	return NULL;
}

static void free_tables(void *opaque)
{
	struct pieces_tables *tables = opaque;

	effects_destroy(&tables->effects);
	free(tables);
}

/* Returns whether it was flagged. */
static bool check_suspect(struct pieces_tables *tables, struct finder *finder, size_t index)
{
	const uint16_t *codes = finder->job.share->codes;

	if (!completes_piece(&tables->effects, codes, index) ||
	    !outward_verify(&tables->outward, index))
		return false;
	finder_flag(finder, index);
	return true;
}

/* Returns the index at which the budget ran out, or else the share's count. */
static size_t scan(struct pieces_tables *tables, struct finder *finder, size_t from,
		   unsigned budget)
{
	const struct share *share = finder->job.share;
	const struct outward *outward = &tables->outward;
	const uint16_t *hint = tables->effects.hint;
	pieces_scan_kernel *const kernel = SELECT_KERNEL(pieces_scan, finder->query->options.simd);
	uint64_t cost = 0;

	for (; from < share->count && finder_goes_on(finder); from += SCAN_CODES) {
		uint16_t suspects[SCAN_CODES];
		const size_t found =
			kernel(hint, share->codes + from, MIN(share->count - from, SCAN_CODES),
			       from ? hint[share->codes[from - 1]] : UINT16_MAX, suspects);

		for (size_t i = 0; i < found && finder_goes_on(finder); i++) {
			const size_t index = from + suspects[i];

			if (is_over_budget(finder, index, budget,
					   cost + outward->steps * COST_SIDE_ROW +
						   outward->spelled * COST_SLOW_BYTE))
				return index;
			cost += COST_SUSPECT + COST_FLAG * check_suspect(tables, finder, index);
		}
	}
	return share->count;
}

static size_t search(const void *plan, void *opaque_tables, struct finder *finder, size_t from,
		     unsigned budget)
{
	struct pieces_tables *tables = opaque_tables;
	struct outward *outward = &tables->outward;

	(void)plan;
	effects_load(&tables->effects, finder->job.share->dictionary);
	outward->share = finder->job.share;
	outward->room = &finder->spelling.room;
	outward->spelled = outward->steps = 0;
	from = scan(tables, finder, from, budget);
	finder->spelling.spelled += outward->spelled;
	return from;
}

const struct engine_type pieces_engine = {
	.name = "pieces",
	.plan = pieces_plan,
	.free_plan = pieces_free_plan,
	.new_tables = new_tables,
	.free_tables = free_tables,
	.search = search,
};
