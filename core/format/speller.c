#include "format/speller.h"

#include <stdlib.h>
#include <string.h>

enum {
	TAIL_BYTES = 12,
	/* The table is larger than most second-level caches, so entries are fetched early. */
	FETCH_AHEAD = 32,
};

/*
 * A phrase is cut every TAIL_BYTES from its start. An entry holds the part after the last cut, and
 * names the ancestor that ends at that cut. Most phrases have no cut and are one 16-byte copy.
 */
struct spelled_entry {
	uint8_t tail[TAIL_BYTES];
	uint16_t stem;
	uint16_t length;
};

struct speller {
	struct spelled_entry entry[DICTIONARY_ENTRIES];
	struct dictionary *dictionary;
};

struct speller *speller_new(void)
{
	struct speller *speller = malloc(sizeof *speller);

	if (!speller)
		return NULL;
	for (unsigned byte = 0; byte < BYTE_CODES; byte++)
		speller->entry[byte] = (struct spelled_entry){.tail = {(uint8_t)byte}, .length = 1};
	speller->dictionary = NULL;
	return speller;
}

void speller_free(struct speller *speller)
{
	if (speller)
		dictionary_release(speller->dictionary);
	free(speller);
}

void speller_load(struct speller *speller, struct dictionary *dictionary)
{
	if (!dictionary_switch(&speller->dictionary, dictionary))
		return;
	for (size_t code = BYTE_CODES, size = dictionary->size; code < size; code++) {
		unsigned parent = dictionary->parent[code];
		struct spelled_entry *entry = &speller->entry[code];
		unsigned length = speller->entry[parent].length;
		unsigned used = length;

		if (code + FETCH_AHEAD < size)
			__builtin_prefetch(&speller->entry[dictionary->parent[code + FETCH_AHEAD]]);

		*entry = speller->entry[parent];
		if (UNLIKELY(length >= TAIL_BYTES)) {
			used = length % TAIL_BYTES;
			if (used == 0)
				entry->stem = (uint16_t)parent;
		}
		entry->tail[used] = dictionary->last[code];
		entry->length = (uint16_t)(length + 1);
	}
}

bool speller_is_loaded(const struct speller *speller, const struct dictionary *dictionary)
{
	return speller->dictionary == dictionary;
}

static void spell_long(const struct spelled_entry *table, const struct spelled_entry *entry,
		       uint8_t *out)
{
	size_t at = (entry->length - 1U) / TAIL_BYTES * (size_t)TAIL_BYTES;

	for (;; at -= TAIL_BYTES, entry = &table[entry->stem]) {
		memcpy(out + at, entry->tail, TAIL_BYTES);
		if (at == 0)
			return;
	}
}

size_t speller_run(const struct speller *speller, const uint16_t *codes, size_t *next, size_t end,
		   uint8_t *out, size_t room)
{
	const struct spelled_entry *table = speller->entry;
	size_t written = 0, i = *next;

	for (; i < end; i++) {
		const struct spelled_entry *entry = &table[codes[i]];
		size_t length = entry->length;

		if (i + FETCH_AHEAD < end)
			__builtin_prefetch(&table[codes[i + FETCH_AHEAD]]);
		if (UNLIKELY(written + length > room))
			break;
		if (LIKELY(length <= TAIL_BYTES))
			memcpy(out + written, entry, sizeof *entry);
		else
			spell_long(table, entry, out + written);
		written += length;
	}
	*next = i;
	return written;
}
