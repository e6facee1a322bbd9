#include "search/portion.h"

#include <stdlib.h>

uint8_t *portion_room_new(void)
{
	return aligned_alloc(PAGE_BYTES,
			     ROUND_UP(CHUNK_START + CHUNK_ROOM + MATRIX_PADDING, PAGE_BYTES));
}

struct portion *portion_new(void)
{
	return calloc(1, sizeof(struct portion));
}

void portion_free(struct portion *portion)
{
	if (!portion)
		return;
	dictionary_release(portion->share.dictionary);
	buffer_free(&portion->landmarks);
	buffer_free(&portion->tally.hits);
	ruler_free(portion->ruler);
	free(portion->width_storage);
	free(portion);
}

uint8_t *portion_chunk_widths(struct portion *portion)
{
	if (!portion->width_storage)
		portion->width_storage = malloc(SHARE_CODES_MAX);
	return portion->width_storage ? portion->width_storage + SHARE_CARRY_MAX : NULL;
}
