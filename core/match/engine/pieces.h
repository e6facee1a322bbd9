/*
 * With K edits, one of K + 1 pieces of a needle occurs unchanged. Shift-or looks for all the pieces
 * at once, a whole phrase at a step, and only the text around a hit is ever spelled.
 *
 * The state is one word. Each piece has a lane, and the lanes are interleaved so that one shift
 * moves them all; where pieces outnumber lanes, several share one. From the top bit down:
 *
 *   row 0 | row 1 | ... | row length - 1 | unused, at least SHIFT_BITS
 *
 * A bit in row r is clear when the text so far ends with the first r bytes of that lane's piece, so
 * row 0 is always clear. A shorter piece is padded in front with places that accept any byte.
 */
#pragma once

#include "match/engine/engine.h"

enum {
	SHIFT_BITS = 5,
	STATE_BITS = 32 - SHIFT_BITS,
	/* How many characters on each side of a piece are compared before the matchers are asked.
	 */
	SIDE_PLACES_MAX = 56,
	SIDE_EDITS_MAX = 31,
};

/* In row 0, so it completes whatever the state: the phrase holds a byte of an unusual form. */
#define ALARM (UINT32_C(1) << 31)

/* What a phrase does to any state: the next is `state >> shift | leaves`. */
struct phrase_effect {
	uint32_t leaves;
	/* The state bits from which it reaches a piece's end, and below them the shift. */
	uint32_t completes;
};

struct piece {
	size_t needle;
	size_t from, to; /* its places */
	unsigned length; /* in bytes */
	struct byte_set bytes[STATE_BITS];
};

/* For each ASCII byte, or each byte, a row of bits: the places of a needle that accept it. */
struct side_table {
	size_t row_bytes;
	uint8_t *forward, *backward;
};

struct pieces_plan {
	const struct sieve *sieve;
	unsigned lanes, length;
	/*
	 * For each byte. Low half: the rows that it rules out. High half: the lanes that it can
	 * finish, at the last row, and ALARM.
	 */
	struct phrase_effect byte[256];

	struct piece *pieces; /* piece i is in lane i % lanes */
	size_t piece_count;
	struct side_table *sides; /* for each needle */
};

static inline uint32_t lane_bit(const struct pieces_plan *plan, unsigned row, unsigned lane)
{
	return UINT32_C(1) << (31 - row * plan->lanes - lane);
}

void *pieces_plan(const struct query *query, struct fault *fault);
void pieces_free_plan(void *plan);

/* Fills in the effects of the entries from BYTE_CODES on. */
typedef void pieces_build_kernel(const struct pieces_plan *plan,
				 const struct dictionary *dictionary,
				 struct phrase_effect *effects);
DECLARE_KERNEL(pieces_build_kernel, pieces_build);

/* Takes `*state` over some codes, lists those that complete a piece, and returns how many. */
typedef size_t pieces_scan_kernel(const struct phrase_effect *effects, const uint16_t *codes,
				  size_t count, uint32_t *state, uint16_t *hits);
DECLARE_KERNEL(pieces_scan_kernel, pieces_scan);

/* The effect of a phrase and one more byte. */
ALWAYS_INLINE struct phrase_effect extend_effect(struct phrase_effect phrase,
						 struct phrase_effect byte, unsigned lanes,
						 unsigned longest_shift)
{
	const uint32_t shift = phrase.completes & ((1U << SHIFT_BITS) - 1);
	const uint32_t finished = ~phrase.leaves & byte.completes;

	return (struct phrase_effect){
		.leaves = phrase.leaves >> lanes | byte.leaves,
		.completes = (phrase.completes | finished << shift | (finished & ALARM)) +
			     (shift < longest_shift ? lanes : 0),
	};
}
