/* Finds the match ends in a share of bytes: the matrix says where to look, the matchers look. */
#pragma once

#include "match/filter/projection.h"
#include "match/scanner.h"
#include "match/share.h"
#include "match/tally.h"

/* Work stops when either flag is set. */
struct halt {
	const atomic_bool *cancelled, *unwanted;
};

static inline bool must_halt(const struct halt *halt)
{
	return is_cancelled(halt->cancelled) || is_cancelled(halt->unwanted);
}

struct sweeper {
	const struct query *query;
	struct scanner *scanner;
	/* After a share that closes in mid-line: how far past its end the scanner has read. */
	size_t overshoot;
	struct halt halt;
	uint64_t cost; /* a running total */

	struct projection projection;
	struct buffer marks;
	unsigned unfiltered_left; /* shares to go without the matrix, which ruled out too little */
};

bool sweeper_init(struct sweeper *sweeper, const struct query *query);
void sweeper_destroy(struct sweeper *sweeper);

/* `base` is added to the offsets of hits. Returns false when memory is short. */
bool sweep(struct sweeper *sweeper, const struct share *window, uint64_t base, struct tally *tally);
