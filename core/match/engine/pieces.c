#include "match/engine/pieces.h"

#include <stdlib.h>

#include "match/engine/outward.h"

enum {
	BATCH_CODES = 2048,

	/* What verifying costs, in cycles. */
	HIT_COST = 100,
	SPELLED_BYTE_COST = 10,
	STEP_COST = 4,
	/* Hits come in bursts, so the budget starts with this many phrases' worth in hand. */
	CREDIT_PHRASES = 8192,
};

struct pieces_tables {
	struct phrase_effect effects[DICTIONARY_ENTRIES];
	struct dictionary *dictionary;
	struct outward outward;
};

static uint32_t all_alive(const struct pieces_plan *plan)
{
	return UINT32_MAX >> plan->length * plan->lanes;
}

static void *new_tables(const struct query *query)
{
	const struct pieces_plan *plan = query->plans[ENGINE_PIECES];
	const struct phrase_effect nothing = {.leaves = all_alive(plan)};
	struct pieces_tables *tables = malloc(sizeof *tables);

	if (!tables)
		return NULL;
	tables->dictionary = NULL;
	tables->outward.plan = plan;
	for (unsigned byte = 0; byte < BYTE_CODES; byte++)
		tables->effects[byte] = extend_effect(nothing, plan->byte[byte], plan->lanes,
						      (plan->length - 1) * plan->lanes);
	return tables;
}

static void free_tables(void *opaque)
{
	struct pieces_tables *tables = opaque;

	dictionary_release(tables->dictionary);
	free(tables);
}

static size_t search(const void *opaque_plan, void *opaque_tables, struct finder *finder,
		     size_t from, unsigned budget)
{
	const struct pieces_plan *plan = opaque_plan;
	struct pieces_tables *tables = opaque_tables;
	struct outward *outward = &tables->outward;
	const struct share *share = finder->job.share;
	const enum simd simd = finder->query->options.simd;
	uint64_t hit_count = 0;
	uint32_t state = all_alive(plan); /* the padding of a short piece may lie before the text */

	if (dictionary_switch(&tables->dictionary, share->dictionary))
		SELECT_KERNEL(pieces_build, simd)(plan, share->dictionary, tables->effects);
	outward->share = share;
	outward->room = &finder->spelling.room;
	outward->spelled = outward->steps = 0;

	for (; from < share->count && finder_goes_on(finder); from += BATCH_CODES) {
		uint16_t hits[BATCH_CODES];
		size_t found = SELECT_KERNEL(pieces_scan, simd)(
			tables->effects, share->codes + from, MIN(share->count - from, BATCH_CODES),
			&state, hits);

		for (size_t i = 0; i < found && finder_goes_on(finder); i++) {
			size_t index = from + hits[i];
			uint64_t spent = ++hit_count * HIT_COST + outward->steps * STEP_COST +
					 outward->spelled * SPELLED_BYTE_COST;

			if (budget && spent > (uint64_t)budget * (index + MIN(share->count / 4,
									      CREDIT_PHRASES))) {
				finder->spelling.spelled += outward->spelled;
				return index;
			}
			if (!outward_verify(outward, index))
				continue;
			/* An accent may come after the end of the match whose letter it changes. */
			if (tables->effects[share->codes[index]].completes & ALARM)
				finder_cover(finder, index - MIN(index, CLUSTER_BYTES), index);
			finder_flag(finder, index);
		}
	}
	finder->spelling.spelled += outward->spelled;
	return share->count;
}

const struct engine_type pieces_engine = {
	.name = "pieces",
	.plan = pieces_plan,
	.free_plan = pieces_free_plan,
	.new_tables = new_tables,
	.free_tables = free_tables,
	.search = search,
};
