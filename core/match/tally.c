#include "match/tally.h"

#include <string.h>

enum {
	HITS_HELD_MAX = 32 * KIB,
};

void tally_start(struct tally *tally, enum tally_detail detail)
{
	tally->detail = detail;
	tally->summary = SUMMARY_EMPTY;
	tally->is_closed = false;
	buffer_clear(&tally->hits);
}

static void add_hit(struct tally *tally, struct hit hit)
{
	if (tally->hits.length == HITS_HELD_MAX * sizeof hit && !tally->spill(tally->spill_context))
		tally->is_closed = true;
	if (!tally->is_closed && !buffer_append(&tally->hits, &hit, sizeof hit))
		tally->is_closed = true;
}

void tally_end(struct tally *tally, struct hit hit)
{
	const uint32_t so_far = tally->summary.open;

	if (tally->is_closed)
		return;
	summary_add_end(&tally->summary, hit.distance);
	if (tally->detail == TALLY_ANY)
		tally->is_closed = true;
	else if (tally->detail == TALLY_ENDS ||
		 (tally->detail == TALLY_LINES && so_far == DISTANCE_NONE))
		add_hit(tally, hit);
	else if (tally->detail == TALLY_LINES && hit.distance < so_far)
		memcpy(tally->hits.data + tally->hits.length - sizeof hit, &hit, sizeof hit);
}

void tally_stretch(struct tally *tally, const struct summary *stretch)
{
	summary_append(&tally->summary, stretch);
	if (tally->detail == TALLY_ANY && summary_has_match(stretch))
		tally->is_closed = true;
}
