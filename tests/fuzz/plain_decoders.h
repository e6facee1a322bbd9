/* The formats decoded in the most direct way, a bit at a time, for the fuzzers to compare with. */
#pragma once

#include "base/buffer.h"

enum verdict {
	VERDICT_SOUND,
	VERDICT_DAMAGED,
	VERDICT_UNSURE, /* the text is whole, but what follows it may be a trailer that is wrong */
};

/* Both take a whole file with its header, and append the text before any damage. */
enum verdict plain_decode_lzw(const uint8_t *file, size_t size, bool narrow, struct buffer *text);
enum verdict plain_decode_lz78(const uint8_t *file, size_t size, struct buffer *text);
