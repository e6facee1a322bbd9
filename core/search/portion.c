#include "search/portion.h"

#include <stdlib.h>

enum {
	STORAGE_BYTES = ROUND_UP(CHUNK_START + CHUNK_ROOM + MATRIX_PADDING, PAGE_BYTES),
};

struct portion *portion_new(void)
{
	struct portion *portion = calloc(1, sizeof *portion);

	if (!portion)
		return NULL;
	portion->storage = aligned_alloc(PAGE_BYTES, STORAGE_BYTES);
	if (portion->storage)
		return portion;
	free(portion);
	return NULL;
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
	free(portion->storage);
	free(portion);
}

uint8_t *portion_chunk_widths(struct portion *portion)
{
	if (!portion->width_storage)
		portion->width_storage = malloc(SHARE_CODES_MAX);
	return portion->width_storage ? portion->width_storage + SHARE_CARRY_MAX : NULL;
}
