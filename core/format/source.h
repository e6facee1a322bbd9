/* A file's content from start to end, in chunks: phrases where it has them, bytes otherwise. */
#pragma once

#include "format/dictionary.h"
#include "format/format.h"
#include "format/input.h"

enum {
	/* The most codes or bytes in a chunk. */
	CHUNK_MAX = 512 * KIB,
	/* The room that a chunk needs; kernels write a little past the end. */
	CHUNK_ROOM = CHUNK_MAX * sizeof(uint16_t) + 256,
};

struct chunk {
	/* A reference for the caller to release, or NULL when the chunk is bytes. */
	struct dictionary *dictionary;
	/* Codes (uint16_t), all below the dictionary's size, or bytes. Any chunk may be empty. */
	size_t count;
	/* It is set as early as the format allows, so a small file is one chunk. */
	bool last;
};

struct source;

/* The input must outlive the source. Fails on a format that is not supported. */
struct source *source_open(struct input *input, struct decoding decoding, struct fault *fault);
void source_close(struct source *source);

enum format source_format(const struct source *source);
/* How much of the input has been used. */
uint64_t source_consumed(const struct source *source);

/*
 * Fills `out`, which is aligned for codes and CHUNK_ROOM bytes long. A chunk ends after `limit`
 * codes or bytes (1 to CHUNK_MAX), or at the first place after that where its dictionary is
 * complete. A call takes bounded time. All the chunks of a file are of one kind.
 *
 * On failure the chunk holds all that came before the fault, and is the last.
 */
bool source_next(struct source *source, void *out, size_t limit, struct chunk *chunk,
		 struct fault *fault);

/* After the last chunk: whether a .Z file ends in so many spare bits that it was probably cut. */
bool source_seems_cut(const struct source *source);
/* After the last chunk, for a caller who counted the bytes: fails if the file gave another size. */
bool source_check_size(const struct source *source, uint64_t size, struct fault *fault);
