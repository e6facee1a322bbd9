#include "format/measure.h"

#include <stdlib.h>

#include "format/bits.h"

/* Fletcher's two sums, a word at a time: as fast as reading, and enough against accidents. */
static uint64_t fingerprint(uint64_t before, const void *data, size_t count)
{
	const uint8_t *bytes = data;
	uint64_t sum = before + count, sum_of_sums = 0;
	size_t i = 0;

#pragma GCC unroll 4
	for (; i + sizeof sum <= count; i += sizeof sum)
		sum_of_sums += sum += load_le64(bytes + i);
	for (; i < count; i++)
		sum_of_sums += sum += bytes[i];
	return (sum << 29 | sum >> 35) * UINT64_C(0x9e3779b97f4a7c15) + sum_of_sums;
}

struct measure *measure_new(void)
{
	struct measure *measure = malloc(sizeof *measure);

	if (!measure)
		return NULL;
	measure->dictionary = NULL;
	for (unsigned byte = 0; byte < BYTE_CODES; byte++)
		measure->length[byte] = 1;
	return measure;
}

void measure_free(struct measure *measure)
{
	if (measure)
		dictionary_release(measure->dictionary);
	free(measure);
}

void measure_load(struct measure *measure, struct dictionary *dictionary)
{
	size_t size = dictionary->size;

	if (!dictionary_switch(&measure->dictionary, dictionary))
		return;
#pragma GCC unroll 4
	for (size_t code = BYTE_CODES; code < size; code++)
		measure->length[code] = (uint16_t)(measure->length[dictionary->parent[code]] + 1);
	measure->fingerprint =
		fingerprint(fingerprint(0, dictionary->last, size), dictionary->parent + BYTE_CODES,
			    (size - BYTE_CODES) * sizeof *dictionary->parent);
}

uint64_t measure_codes(const struct measure *measure, const uint16_t *codes, size_t count)
{
	uint64_t bytes = 0;

#pragma GCC unroll 8
	for (size_t i = 0; i < count; i++)
		bytes += measure->length[codes[i]];
	return bytes;
}

uint64_t measure_fingerprint(const struct measure *measure, uint64_t before, const uint16_t *codes,
			     size_t count)
{
	return fingerprint(before + measure->fingerprint, codes, count * sizeof *codes);
}
