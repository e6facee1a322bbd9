/* A share on its way through a search: cut by the splitter, searched by a thread, then reported. */
#pragma once

#include "match/ruler.h"
#include "match/tally.h"

enum {
	/* The kernel copies several times faster to the start of a page. */
	CHUNK_START = ROUND_UP(SHARE_CARRY_MAX * sizeof(uint16_t), PAGE_BYTES),
};

struct portion {
	struct share share;
	/* Where a converted text's offsets are kept: the file's bytes for each of its own. */
	const uint8_t *widths;
	unsigned skipped;	 /* bytes of the file before the first portion: its mark */
	struct buffer landmarks; /* with `dna`; see fasta.h */
	/* Why the text ends early, in its last portion. */
	struct fault fault;

	struct tally tally;
	struct ruler *ruler;

	uint8_t *room; /* for the share's text; borrowed */
	uint8_t *width_storage;
};

/* NULL when memory is short. A room is given back with free(). */
uint8_t *portion_room_new(void);
struct portion *portion_new(void);
void portion_free(struct portion *portion);

/* Where a chunk goes; what is carried over from the portion before is put in front of it. */
static inline uint8_t *portion_chunk(const struct portion *portion)
{
	return portion->room + CHUNK_START;
}

/* The same for widths, or NULL when memory is short. */
uint8_t *portion_chunk_widths(struct portion *portion);
