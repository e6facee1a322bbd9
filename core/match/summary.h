/*
 * The matching lines of a stretch of text. Its first and last lines may go on in its neighbours, so
 * they are kept apart, and then the summaries of two stretches join into that of both.
 */
#pragma once

#include "match/matcher.h"

struct summary {
	uint64_t lines, lines_at_least; /* that match, and lie wholly inside */
	uint32_t least;
	uint32_t first; /* the distance of the line that the first LF ends */
	uint32_t open;	/* of what follows the last LF */
	bool has_break;
};

#define SUMMARY_EMPTY \
	((struct summary){.least = DISTANCE_NONE, .first = DISTANCE_NONE, .open = DISTANCE_NONE})

static inline void summary_add_lines(struct summary *summary, uint64_t lines, uint32_t least,
				     uint64_t lines_at_least)
{
	summary->lines += lines;
	if (least < summary->least)
		summary->lines_at_least = 0;
	if (least <= summary->least) {
		summary->least = least;
		summary->lines_at_least += lines_at_least;
	}
}

static inline void summary_add_end(struct summary *summary, uint32_t distance)
{
	summary->open = MIN(summary->open, distance);
}

static inline void summary_add_break(struct summary *summary)
{
	if (!summary->has_break)
		summary->first = summary->open;
	else if (summary->open != DISTANCE_NONE)
		summary_add_lines(summary, 1, summary->open, 1);
	summary->has_break = true;
	summary->open = DISTANCE_NONE;
}

static inline void summary_append(struct summary *summary, const struct summary *next)
{
	if (next->has_break) {
		summary_add_end(summary, next->first);
		summary_add_break(summary);
	}
	summary_add_lines(summary, next->lines, next->least, next->lines_at_least);
	summary_add_end(summary, next->open);
}

static inline bool summary_has_match(const struct summary *summary)
{
	return summary->lines || summary->first != DISTANCE_NONE || summary->open != DISTANCE_NONE;
}
