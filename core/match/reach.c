#include "match/reach.h"

#include <string.h>

enum {
	/* No more than three code points of three bytes, or four of two, compose to one. */
	WIDEST_CHARACTER = 12,
	/* The characters on either side of a match decide whether it is a word. */
	BORDER_CHARACTERS = 2,
};

struct reach reach_of(uint32_t longest_match, bool spans_lines)
{
	size_t characters = (size_t)longest_match + BORDER_CHARACTERS;

	if (longest_match >=
	    (CONTEXT_BYTES_MAX - CLUSTER_BYTES) / WIDEST_CHARACTER - BORDER_CHARACTERS)
		return (struct reach){false, SIZE_MAX, SIZE_MAX, spans_lines};
	/* A start in the middle of a cluster misreads that cluster alone. */
	return (struct reach){true, characters, characters * WIDEST_CHARACTER + CLUSTER_BYTES,
			      spans_lines};
}

size_t reach_back(const struct reach *reach, const uint8_t *text, size_t floor, size_t at)
{
	if (!reach->is_bounded) {
		const uint8_t *newline =
			reach->spans_lines ? NULL : memrchr(text + floor, '\n', at - floor);

		return newline ? (size_t)(newline - text) : floor;
	}
	struct reach_walk walk = reach_walk_start(reach);
	while (at > floor && reach_walk_over(&walk, text[--at]))
		;
	return at;
}

size_t reach_forward(const struct reach *reach, const uint8_t *text, size_t at, size_t ceiling)
{
	if (at >= ceiling)
		return ceiling;
	if (!reach->is_bounded) {
		const uint8_t *newline =
			reach->spans_lines ? NULL : memchr(text + at, '\n', ceiling - at);

		return newline ? (size_t)(newline - text) + 1 : ceiling;
	}
	struct reach_walk walk = reach_walk_start(reach);
	while (at < ceiling && reach_walk_over(&walk, text[at++]))
		;
	return at;
}
