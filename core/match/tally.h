/* What has been found in one share. Engines tell it of match ends and line breaks, in order. */
#pragma once

#include "base/buffer.h"
#include "match/summary.h"

enum tally_detail {
	TALLY_ANY,   /* the first match is enough */
	TALLY_COUNT, /* any match in a line is enough for that line */
	TALLY_LEAST,
	TALLY_LINES, /* a hit for each line: its first end at its least distance */
	TALLY_ENDS,  /* a hit for each end */
};

struct hit {
	uint64_t offset; /* of the end, in the share's text */
	uint32_t distance;
	uint32_t strand;
};

struct tally {
	enum tally_detail detail;
	struct summary summary;
	struct buffer hits;
	/* Nothing more is wanted, or nothing more can be kept. */
	bool is_closed;

	/* Passes on and clears the hits when they are many. False if no more are wanted. */
	bool (*spill)(void *context);
	void *spill_context;
};

/* Keeps the memory of the hits, and `spill`. */
void tally_start(struct tally *tally, enum tally_detail detail);
void tally_end(struct tally *tally, struct hit hit);
/* For a tally without hits: all that a stretch of text holds. */
void tally_stretch(struct tally *tally, const struct summary *stretch);

static inline bool tally_keeps_hits(const struct tally *tally)
{
	return tally->detail >= TALLY_LINES;
}

/* Whether it matters if there is an LF before the next end. Most stretches need no look. */
static inline bool tally_wants_break(const struct tally *tally)
{
	return tally->detail != TALLY_ANY && tally->detail != TALLY_ENDS &&
	       (!tally->summary.has_break || tally->summary.open != DISTANCE_NONE);
}

/* Whether the rest of the line can add nothing. */
static inline bool tally_line_is_settled(const struct tally *tally)
{
	if (tally->detail == TALLY_COUNT)
		return tally->summary.open != DISTANCE_NONE;
	return tally->detail != TALLY_ENDS && tally->summary.open == 0;
}
