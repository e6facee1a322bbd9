/* Inside the reference: the best match that ends at each place of one string. */
#pragma once

#include "reference/reference.h"

#define NO_MATCH UINT32_MAX

struct best_match {
	uint32_t distance; /* or NO_MATCH */
	size_t start;	   /* the leftmost at that distance */
};

/* A line, a record's bases, or with `span` the file; matches must lie between `from` and `to`. */
struct stretch {
	const uint32_t *string;
	size_t length, from, to;
};

/* NULL if the query is to be refused. */
struct reference_query *reference_query_new(const struct query_options *options);
void reference_query_free(struct reference_query *query);

/*
 * An array indexed by end, less `from`, for the caller to free. With `reverse`, the patterns are
 * taken as their reverse complements.
 */
struct best_match *best_at_each_end(const struct reference_query *query, struct stretch stretch,
				    bool reverse);

/* The least distance, then the leftmost, then the longest: returns its end, of `low` to `high`. */
size_t best_end(const struct best_match *best, size_t low, size_t high);

/* Fills in the sites and the ends. */
void find_sites(struct reference *reference);
