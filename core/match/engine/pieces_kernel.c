#include "match/engine/pieces.h"

void KERNEL(pieces_build)(const struct pieces_plan *plan, const struct dictionary *dictionary,
			  struct phrase_effect *restrict effects)
{
	const unsigned lanes = plan->lanes, longest_shift = (plan->length - 1) * lanes;

	for (size_t code = BYTE_CODES, size = dictionary->size; code < size; code++)
		effects[code] =
			extend_effect(effects[dictionary->parent[code]],
				      plan->byte[dictionary->last[code]], lanes, longest_shift);
}

size_t KERNEL(pieces_scan)(const struct phrase_effect *effects, const uint16_t *codes, size_t count,
			   uint32_t *state_inout, uint16_t *hits)
{
	uint32_t state = *state_inout;
	size_t found = 0;

#pragma GCC unroll 8
	for (size_t i = 0; i < count; i++) {
		const struct phrase_effect *effect = &effects[codes[i]];

		/* The state's unused bits are set, so the shift in `completes` never counts. */
		if (UNLIKELY(effect->completes & ~state))
			hits[found++] = (uint16_t)i;
		state = state >> (effect->completes & 31) | effect->leaves;
	}
	*state_inout = state;
	return found;
}
