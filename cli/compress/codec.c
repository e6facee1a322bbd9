#include "compress/codec.h"

#include <stdlib.h>

#include "format/speller.h"

enum {
	/* Small enough to stay in cache on its way out. */
	TEXT_BYTES = 128 * KIB,
};

bool encode(struct input *input, struct packing packing, struct outlet *outlet, struct fault *fault)
{
	struct writer *writer = writer_open(packing, outlet, fault);
	uint8_t text[TEXT_BYTES];
	bool sound = writer;

	for (uint64_t offset = 0; sound;) {
		size_t got = 0;

		sound = input->read(input, offset, text, sizeof text, &got, fault) &&
			writer_write(writer, text, got, fault);
		if (got == 0)
			break;
		offset += got;
	}
	sound = sound && writer_finish(writer, fault);
	writer_close(writer);
	return sound;
}

static bool put_chunk(const struct chunk *chunk, const void *data, struct speller *speller,
		      struct outlet *outlet, uint64_t *size, struct fault *fault)
{
	uint8_t text[TEXT_BYTES + SPELLER_SLACK];

	if (!chunk->dictionary) {
		*size += chunk->count;
		return outlet->write(outlet, data, chunk->count, fault);
	}
	speller_load(speller, chunk->dictionary);
	for (size_t next = 0; next < chunk->count;) {
		size_t length = speller_run(speller, data, &next, chunk->count, text, TEXT_BYTES);

		*size += length;
		if (!outlet->write(outlet, text, length, fault))
			return false;
	}
	return true;
}

bool decode(struct source *source, struct outlet *outlet, uint64_t *size, struct fault *fault)
{
	struct speller *speller = speller_new();
	void *data = aligned_alloc(64, CHUNK_ROOM);
	bool sound = (speller && data) || fail_memory(fault);

	*size = 0;
	for (struct chunk chunk = {0}; sound && !chunk.last;) {
		sound = source_next(source, data, TEXT_BYTES, &chunk, fault);
		sound &= put_chunk(&chunk, data, speller, outlet, size, fault);
		dictionary_release(chunk.dictionary);
	}
	free(data);
	speller_free(speller);
	return sound && source_check_size(source, *size, fault);
}
