#include "match/ruler.h"

#include <stdlib.h>

enum {
	CODES_PER_NOTCH = 64,
};

enum measure {
	BYTES,
	NEWLINES,
	MEASURES,
};

struct ruler {
	const uint16_t *codes;
	size_t count;
	struct dictionary *dictionary;
	uint16_t entry[DICTIONARY_ENTRIES][MEASURES];
	uint64_t notch[SHARE_CODES_MAX / CODES_PER_NOTCH + 1][MEASURES];
};

struct ruler *ruler_new(void)
{
	struct ruler *ruler = malloc(sizeof *ruler);

	if (!ruler)
		return NULL;
	ruler->dictionary = NULL;
	for (unsigned byte = 0; byte < BYTE_CODES; byte++) {
		ruler->entry[byte][BYTES] = 1;
		ruler->entry[byte][NEWLINES] = byte == '\n';
	}
	return ruler;
}

void ruler_free(struct ruler *ruler)
{
	if (ruler)
		dictionary_release(ruler->dictionary);
	free(ruler);
}

static void measure_entries(struct ruler *ruler, const struct dictionary *dictionary)
{
	for (size_t code = BYTE_CODES, size = dictionary->size; code < size; code++) {
		const uint16_t *parent = ruler->entry[dictionary->parent[code]];

		ruler->entry[code][BYTES] = parent[BYTES] + 1;
		ruler->entry[code][NEWLINES] = parent[NEWLINES] + (dictionary->last[code] == '\n');
	}
}

void ruler_measure(struct ruler *ruler, const struct share *share)
{
	uint64_t bytes = 0, newlines = 0;

	if (dictionary_switch(&ruler->dictionary, share->dictionary))
		measure_entries(ruler, share->dictionary);
	ruler->codes = share->codes;
	ruler->count = share->count;
	for (size_t notch = 0;; notch++) {
		const uint16_t *codes = share->codes + notch * CODES_PER_NOTCH;

		ruler->notch[notch][BYTES] = bytes;
		ruler->notch[notch][NEWLINES] = newlines;
		if (notch == share->count / CODES_PER_NOTCH)
			return;
#pragma GCC unroll 8
		for (size_t i = 0; i < CODES_PER_NOTCH; i++) {
			bytes += ruler->entry[codes[i]][BYTES];
			newlines += ruler->entry[codes[i]][NEWLINES];
		}
	}
}

static struct mark notch_mark(const struct ruler *ruler, size_t notch)
{
	return (struct mark){notch * CODES_PER_NOTCH, ruler->notch[notch][BYTES],
			     ruler->notch[notch][NEWLINES]};
}

static struct mark next_mark(const struct ruler *ruler, struct mark mark)
{
	const uint16_t *entry = ruler->entry[ruler->codes[mark.index]];

	return (struct mark){mark.index + 1, mark.offset + entry[BYTES],
			     mark.newlines + entry[NEWLINES]};
}

struct mark ruler_at_index(const struct ruler *ruler, size_t index)
{
	struct mark mark = notch_mark(ruler, index / CODES_PER_NOTCH);

	while (mark.index < index)
		mark = next_mark(ruler, mark);
	return mark;
}

/* The last mark with no more than `most` of a measure before it. */
static struct mark last_mark_within(const struct ruler *ruler, enum measure measure, uint64_t most)
{
	size_t low = 0, high = ruler->count / CODES_PER_NOTCH;

	while (low < high) {
		size_t middle = (low + high + 1) / 2;

		if (ruler->notch[middle][measure] <= most)
			low = middle;
		else
			high = middle - 1;
	}
	struct mark mark = notch_mark(ruler, low);
	while (mark.index < ruler->count) {
		struct mark next = next_mark(ruler, mark);

		if ((measure == BYTES ? next.offset : next.newlines) > most)
			break;
		mark = next;
	}
	return mark;
}

struct mark ruler_at_offset(const struct ruler *ruler, uint64_t offset)
{
	return last_mark_within(ruler, BYTES, offset);
}

struct mark ruler_at_newline(const struct ruler *ruler, uint64_t newline)
{
	return last_mark_within(ruler, NEWLINES, newline);
}
