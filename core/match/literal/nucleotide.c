#include "match/literal/nucleotide.h"

#include <string.h>

#include "text/character.h"

/* A code's index is its set of bases: A is 1, C is 2, G is 4 and T is 8. */
static const char codes[] = "-acmgrsvtwyhkdbn";

enum {
	BASE_T = 8,
	ALL_BASES = 15,
};

static unsigned bases_of(uint32_t character)
{
	uint32_t letter = character_fold(character, true);
	const char *code = letter - 'a' < 26 ? strchr(codes, (int)letter) : NULL;

	if (letter == 'u')
		return BASE_T;
	return code ? (unsigned)(code - codes) : 0;
}

/* A pairs with T and C with G, so this reverses the four bits. */
static unsigned complement(unsigned bases)
{
	return (bases & 1) << 3 | (bases & 2) << 1 | (bases & 4) >> 1 | (bases & 8) >> 3;
}

static void accept_letter(struct needle_place *place, char letter)
{
	byte_set_add(&place->narrow, (uint8_t)letter);
	byte_set_add(&place->narrow, (uint8_t)(letter - 'a' + 'A'));
}

bool nucleotide_places(const uint32_t *pattern, bool reverse, struct needle *needle,
		       struct fault *fault)
{
	for (size_t i = 0; i < needle->length; i++) {
		struct needle_place *place = &needle->places[reverse ? needle->length - 1 - i : i];
		unsigned bases = bases_of(pattern[i]);

		if (!bases)
			return fail(fault, FAULT_REFUSED,
				    "dna: character %zu of the pattern is not an IUPAC code "
				    "(ACGTURYSWKMBDHVN)",
				    i + 1);
		if (reverse)
			bases = complement(bases);
		for (unsigned subset = 1; subset <= ALL_BASES; subset++) {
			if ((subset & bases) == subset)
				accept_letter(place, codes[subset]);
		}
		if (bases & BASE_T)
			accept_letter(place, 'u');
	}
	return true;
}
