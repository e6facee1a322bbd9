#include "match/spelling.h"

#include <string.h>

#include "match/cost.h"

void spelling_init(struct spelling *spelling)
{
	spelling->speller = NULL;
}

void spelling_destroy(struct spelling *spelling)
{
	speller_free(spelling->speller);
}

void spelling_begin(struct spelling *spelling, const struct share *share)
{
	spelling->share = share;
	spelling->spelled = spelling->cost = 0;
	spelling->uses_speller = share->dictionary && spelling->speller &&
				 speller_is_loaded(spelling->speller, share->dictionary);
}

/* Loads it once staying slow would have cost as much. Without memory, stays slow. */
static void consider_speller(struct spelling *spelling, size_t phrases)
{
	struct dictionary *dictionary = spelling->share->dictionary;
	const uint64_t loading = (uint64_t)dictionary->size * COST_SPELLER_ENTRY;

	if (spelling->uses_speller || (spelling->spelled + 4 * phrases) * COST_SLOW_BYTE < loading)
		return;
	if (!spelling->speller)
		spelling->speller = speller_new();
	if (!spelling->speller)
		return;
	speller_load(spelling->speller, dictionary);
	spelling->uses_speller = true;
	spelling->cost += loading;
}

size_t spelling_write(struct spelling *spelling, size_t *next, size_t to, uint8_t *out,
		      size_t enough)
{
	const struct share *share = spelling->share;
	const size_t from = *next;
	size_t written = 0;

	consider_speller(spelling, MIN(to - *next, enough));
	if (spelling->uses_speller) {
		written = speller_run(spelling->speller, share->codes, next, to, out, enough);
		if (!written && *next < to)
			written = speller_run(spelling->speller, share->codes, next, *next + 1, out,
					      PHRASE_MAX);
		spelling->cost +=
			(*next - from) * COST_SPELLER_PHRASE + written / 16 * COST_SPELLER_VECTOR;
	} else {
		for (size_t length; *next < to && written < enough; written += length) {
			const uint8_t *phrase =
				share_phrase(share, (*next)++, &spelling->room, &length);

			memcpy(out + written, phrase, length);
		}
		spelling->cost += written * COST_SLOW_BYTE;
	}
	spelling->spelled += written;
	return written;
}
