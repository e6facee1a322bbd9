/* Offsets and line numbers in a share of phrases, from each entry's length and count of LFs. */
#pragma once

#include "match/share.h"

/* The start of a phrase, and what lies before it in the share. */
struct mark {
	size_t index;
	uint64_t offset, newlines;
};

struct ruler;

/* NULL when memory is short. */
struct ruler *ruler_new(void);
void ruler_free(struct ruler *ruler);

/* A few cycles for each code. The share must stay as it is while the ruler is asked about it. */
void ruler_measure(struct ruler *ruler, const struct share *share);

/* `index` may be the share's count. */
struct mark ruler_at_index(const struct ruler *ruler, size_t index);
/* The phrase that holds a byte, or an LF, counted from 0; or else the share's count. */
struct mark ruler_at_offset(const struct ruler *ruler, uint64_t offset);
struct mark ruler_at_newline(const struct ruler *ruler, uint64_t newline);
