/*
 * The text of one portion after another, by offset, whether it is bytes or phrases. It is quickest
 * when asked about places in rising order, and spells only the phrases near them.
 */
#pragma once

#include "match/spelling.h"
#include "search/portion.h"

enum {
	PASSAGE_STEP_MAX = 64 * KIB,
};

struct passage {
	const struct portion *portion;
	uint64_t begin, end, size; /* offsets of the share's bounds */
	uint64_t text_start;	   /* of `begin`, in the whole text */

	/* The part that is at hand as bytes, and a place in it. */
	const uint8_t *window;
	struct mark low, high;
	size_t step;
	uint64_t at, newlines;

	/* A place whose offset in the file is known. */
	uint64_t known, known_in_file;

	struct spelling spelling;
	uint8_t spelled[PASSAGE_STEP_MAX + PHRASE_MAX + SPELLER_SLACK];
};

void passage_init(struct passage *passage);
void passage_destroy(struct passage *passage);

/* Before a text's first portion. */
void passage_rewind(struct passage *passage);
/* A portion of phrases must have been measured. */
void passage_enter(struct passage *passage, const struct portion *portion);
void passage_leave(struct passage *passage);

/* How many LFs the share has before an offset, and where LF number `n`, from 0, is. */
uint64_t passage_newlines_before(struct passage *passage, uint64_t offset);
uint64_t passage_newline(struct passage *passage, uint64_t n);

bool passage_copy(struct passage *passage, uint64_t from, uint64_t to, struct buffer *out);
/* Where a place is in the decoded file, and in the whole text that the matchers see. */
uint64_t passage_file_offset(struct passage *passage, uint64_t offset);

static inline uint64_t passage_text_offset(const struct passage *passage, uint64_t offset)
{
	return passage->text_start + offset - passage->begin;
}
