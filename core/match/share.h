/* One thread's portion of a text, with enough of its neighbours that it needs nothing from them. */
#pragma once

#include "format/source.h"
#include "match/filter/matrix.h"
#include "match/reach.h"

enum {
	/* A share repeats its forerunner's context and lookahead, up to a phrase's end. */
	SHARE_CARRY_MAX = CONTEXT_BYTES_MAX + LOOKAHEAD_BYTES + PHRASE_MAX,
	SHARE_CODES_MAX = SHARE_CARRY_MAX + CHUNK_MAX,
};

/*
 * A share answers for the match ends whose anchor lies from `begin` up to `end`. An end's anchor is
 * the byte after it or, where matches span lines, the byte before it: a byte of its line either
 * way.
 *
 *   0          begin                         end          count
 *   | context  | its own                     | lookahead  |
 *
 * The context holds a match's reach and is in byte codes, so `begin` is an offset as well as an
 * index. The lookahead is LOOKAHEAD_BYTES or more, or ends the text, or follows a line's end.
 */
struct share {
	struct dictionary *dictionary; /* NULL if it is bytes, which MATRIX_PADDING follows */
	const uint16_t *codes;
	const uint8_t *bytes;
	size_t begin, end, count;
	bool ends_text; /* at `count` */

	/* An unbounded match may be under way there, so the matchers' state goes across. */
	bool opens_mid_line, closes_mid_line;
};

/* Room for one phrase, to be spelled a byte at a time. */
struct phrase_room {
	uint8_t bytes[PHRASE_MAX];
};

/* Spells one of a share's phrases into `room`, and returns its start. */
static inline const uint8_t *share_phrase(const struct share *share, size_t index,
					  struct phrase_room *room, size_t *length)
{
	uint8_t *end = room->bytes + sizeof room->bytes;
	const uint8_t *start = dictionary_spell(share->dictionary, share->codes[index], end);

	*length = (size_t)(end - start);
	return start;
}

/* Takes a walk over a phrase's bytes, last to first. Returns false if it ends there. */
static inline bool reach_walk_phrase(struct reach_walk *walk, const struct dictionary *dictionary,
				     unsigned code)
{
	for (; code >= BYTE_CODES; code = dictionary->parent[code]) {
		if (!reach_walk_over(walk, dictionary->last[code]))
			return false;
	}
	return reach_walk_over(walk, (uint8_t)code);
}
