/* For each character, the set of places in a pattern that accept it, as a row of bits. */
#pragma once

#include "match/matcher.h"
#include "match/needle.h"

struct wide_symbol {
	uint32_t character; /* folded if case is ignored; 0 in a free slot */
	uint32_t row;
};

struct equality {
	size_t words; /* in a row */
	/* One for each narrow character, one that is all zeros, and one for each wide one. */
	uint64_t *rows;
	size_t row_count;
	uint32_t narrow_count;
	struct wide_symbol *wide; /* a hash table, at most half full */
	uint32_t wide_mask;
	bool ignore_case;
};

bool equality_init(struct equality *equality, const struct needle *pattern,
		   const struct match_rules *rules);
void equality_destroy(struct equality *equality);
size_t equality_wide_row(const struct equality *equality, uint32_t character);

static inline const uint64_t *equality_row(const struct equality *equality, uint32_t character)
{
	size_t row = LIKELY(character < equality->narrow_count)
			     ? character
			     : equality_wide_row(equality, character);

	return equality->rows + row * equality->words;
}
