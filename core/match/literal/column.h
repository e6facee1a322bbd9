/*
 * The edit-distance table a cell at a time, down to the last cell within the limit. It takes every
 * rule (costs, swaps, words, whole lines), and each cell knows where its match started.
 */
#pragma once

#include "match/literal/equality.h"

enum {
	/* The present one, the one before it for swaps, and the one being made. */
	COLUMNS_KEPT = 3,
};

/* Holds no pointer into itself, so it can be copied. */
struct column {
	const struct equality *equality;
	const struct match_rules *rules;
	uint32_t length;
	uint32_t previous; /* character */
	bool is_fresh;	   /* the present column is still to be filled in */
	unsigned present;
	uint32_t live[COLUMNS_KEPT]; /* every cell from here on is TRACE_NONE */
	traced_match cell[];
};

size_t column_size(uint32_t length);
void column_init(struct column *column, const struct equality *equality,
		 const struct match_rules *rules, uint32_t length);
void column_reset(struct column *column, uint32_t previous);

/* The best match that ends before `character`, which has that index and is then taken. */
traced_match column_take(struct column *column, uint32_t character, uint32_t index);
/* The earliest start of a match still under way, or UINT32_MAX. */
uint32_t column_earliest_start(const struct column *column);
