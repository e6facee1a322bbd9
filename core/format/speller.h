/*
 * The fast decoder. It keeps sixteen bytes per entry, so its size is fixed however long the
 * phrases are, and it can start at any code without the text before it.
 */
#pragma once

#include "format/dictionary.h"

enum {
	/* How far past the end of its output the speller may write. */
	SPELLER_SLACK = 16,
};

struct speller;

/* NULL when memory is short. */
struct speller *speller_new(void);
void speller_free(struct speller *speller);

/* Costs a few cycles per entry, and nothing if the dictionary is the one already loaded. */
void speller_load(struct speller *speller, struct dictionary *dictionary);
bool speller_is_loaded(const struct speller *speller, const struct dictionary *dictionary);

/*
 * Spells as many whole phrases of codes[*next] to codes[end - 1] as fit in `room` bytes, advances
 * `*next` and returns the bytes written. PHRASE_MAX bytes of room always take one.
 */
size_t speller_run(const struct speller *speller, const uint16_t *codes, size_t *next, size_t end,
		   uint8_t *out, size_t room);
