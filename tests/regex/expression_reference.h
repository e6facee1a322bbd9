/* Approximate regular expressions, straight from the definition and with none of the product's
 * code. */
#pragma once

#include "match/matcher.h"

enum expression_type {
	EXPRESSION_EMPTY,
	EXPRESSION_SET,
	EXPRESSION_ANCHOR,
	EXPRESSION_BOTH, /* left, then right */
	EXPRESSION_EITHER,
	EXPRESSION_REPEAT, /* of left */
};

/* A range, or a class if it has a name. */
struct expression_member {
	uint32_t low, high;
	char class[8];
};

struct expression {
	enum expression_type type;
	struct expression *left, *right;
	size_t min, max; /* SIZE_MAX for no limit */
	uint32_t anchor; /* one of ^ $ b B < > */
	struct expression_member *members;
	size_t member_count;
	bool negated;
};

/* Takes well-formed patterns only, without POSIX's undefined cases, and aborts on others. */
struct expression *expression_parse(const uint32_t *pattern, size_t length);
void expression_free(struct expression *expression);

/* Characters in its shortest and its longest string, anchors aside. The longest may be SIZE_MAX. */
size_t expression_shortest(const struct expression *expression);
size_t expression_longest(const struct expression *expression);

/*
 * For each end from `from` to `to`, both included, the best match in line[from, to) that ends
 * there, or TRACE_NONE. Anchors see the whole line. The result is indexed by end less `from`, and
 * is the caller's to free.
 */
traced_match *expression_ends(const struct expression *expression, const struct match_rules *rules,
			      const uint32_t *line, size_t length, size_t from, size_t to);
