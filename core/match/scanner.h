/* One thread's state for all of a query's matchers, run together. */
#pragma once

#include "match/characters.h"

enum {
	STRANDS_MAX = 2,
};

struct scanner {
	const struct query *query;
	struct characters batch;
	/* Of the best match that ends just before each character of the batch, or DISTANCE_NONE. */
	uint32_t distance[STRANDS_MAX][BATCH_ROOM];
	void *states[];
};

/* NULL when memory is short. */
struct scanner *scanner_new(const struct query *query);
void scanner_free(struct scanner *scanner);

void scanner_reset(struct scanner *scanner, uint32_t previous);
/* Reads a batch as characters_read() does, and fills in its distances. */
size_t scanner_take(struct scanner *scanner, struct text text, size_t at, size_t stop);
/* Whether any of those distances is a match. */
bool scanner_found_any(const struct scanner *scanner);
/* Traces the batch that has been read, on one strand; see trace() in matcher.h. */
uint32_t scanner_trace(struct scanner *scanner, unsigned strand, uint32_t first,
		       traced_match *best);

size_t scanner_snapshot_size(const struct query *query);
void scanner_save(const struct scanner *scanner, void *snapshot);
void scanner_load(struct scanner *scanner, const void *snapshot);
