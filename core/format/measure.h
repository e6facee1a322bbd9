/* How many bytes codes stand for, found without spelling them. */
#pragma once

#include "format/dictionary.h"

struct measure {
	struct dictionary *dictionary;
	uint64_t fingerprint; /* of the dictionary */
	uint16_t length[DICTIONARY_ENTRIES];
};

/* NULL when memory is short. */
struct measure *measure_new(void);
void measure_free(struct measure *measure);

/* Costs nothing if the dictionary is the one already loaded. */
void measure_load(struct measure *measure, struct dictionary *dictionary);

uint64_t measure_codes(const struct measure *measure, const uint16_t *codes, size_t count);

/* Adds codes and their dictionary to a running fingerprint, by which a changed file shows. */
uint64_t measure_fingerprint(const struct measure *measure, uint64_t before, const uint16_t *codes,
			     size_t count);
