/*
 * Spells parts of a share. A few phrases are cheapest a byte at a time; the speller is loaded once
 * enough has been asked for that it pays.
 */
#pragma once

#include "format/speller.h"
#include "match/share.h"

struct spelling {
	const struct share *share;
	uint64_t spelled, cost; /* bytes and cycles, in this share */
	struct speller *speller;
	bool uses_speller;
	struct phrase_room room;
};

void spelling_init(struct spelling *spelling);
void spelling_destroy(struct spelling *spelling);
void spelling_begin(struct spelling *spelling, const struct share *share);

/*
 * Spells phrases from `*next`, at least one and none from `to` on, until about `enough` bytes are
 * written, and returns how many. `out` has room for that, PHRASE_MAX and SPELLER_SLACK.
 */
size_t spelling_write(struct spelling *spelling, size_t *next, size_t to, uint8_t *out,
		      size_t enough);
