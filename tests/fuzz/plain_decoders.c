#include "fuzz/plain_decoders.h"

enum {
	LZW_HEADER_BITS = 24,
	LZW_CLEAR = 256,
	LZ78_HEADER_BITS = 64,
	LZ78_LIMIT = 65535,
};

struct bits {
	const uint8_t *bytes;
	size_t at, end;
};

/* Where an entry's phrase stands in the text. */
struct phrase {
	size_t start, length;
};

static struct phrase phrases[1 << 16];

static bool take(struct bits *bits, unsigned width, unsigned *value)
{
	*value = 0;
	if (bits->at + width > bits->end)
		return false;
	for (unsigned i = 0; i < width; i++, bits->at++)
		*value |= (bits->bytes[bits->at / 8] >> bits->at % 8 & 1U) << i;
	return true;
}

/* A byte at a time, since a phrase may end with the byte that it has just begun with. */
static void repeat(struct buffer *text, struct phrase phrase)
{
	for (size_t i = 0; i < phrase.length; i++)
		buffer_append_byte(text, text->data[phrase.start + i]);
}

/* Skips the rest of a group of eight codes, and returns where the next groups are counted from. */
static size_t end_group(struct bits *bits, size_t origin, unsigned width)
{
	while ((bits->at - origin) % (8 * width))
		bits->at++;
	return bits->at;
}

enum verdict plain_decode_lzw(const uint8_t *file, size_t size, bool narrow, struct buffer *text)
{
	struct bits bits = {file, LZW_HEADER_BITS, 8 * size};
	unsigned table_width = file[2] & 0x1f;
	unsigned widest = table_width == 9 && !narrow ? 10 : table_width;
	bool block_mode = file[2] & 0x80;
	unsigned width = 9, next = 256 + block_mode, code;
	size_t origin = bits.at;
	struct phrase previous = {0};

	if (table_width < 9 || table_width > 16)
		return VERDICT_DAMAGED;
	while (take(&bits, width, &code)) {
		size_t start = text->length;

		if (block_mode && code == LZW_CLEAR && start > 0) {
			origin = end_group(&bits, origin, width);
			width = 9;
			next = 257;
			previous.length = 0;
			continue;
		}
		if (previous.length && next < 1U << table_width)
			phrases[next++] = (struct phrase){previous.start, previous.length + 1};
		if (code < 256)
			buffer_append_byte(text, (uint8_t)code);
		else if (previous.length && code < next)
			repeat(text, phrases[code]);
		else
			return VERDICT_DAMAGED;
		previous = (struct phrase){start, text->length - start};
		if (next == 1U << width && width < widest)
			origin = end_group(&bits, origin, width++);
	}
	return VERDICT_SOUND;
}

enum verdict plain_decode_lz78(const uint8_t *file, size_t size, struct buffer *text)
{
	struct bits bits = {file, LZ78_HEADER_BITS, 8 * size};
	unsigned code, byte;

	phrases[1].length = 0;
	for (unsigned next = 2;; next = next + 1 < LZ78_LIMIT ? next + 1 : 2) {
		size_t start = text->length;

		if (!take(&bits, 32 - (unsigned)__builtin_clz(next), &code) || code >= next)
			return VERDICT_DAMAGED;

		bool whole = take(&bits, 8, &byte);
		if (code == 0)
			return whole && !byte && bits.at + 8 > bits.end ? VERDICT_SOUND
									: VERDICT_UNSURE;
		if (!whole)
			return VERDICT_DAMAGED;
		repeat(text, phrases[code]);
		buffer_append_byte(text, (uint8_t)byte);
		phrases[next] = (struct phrase){start, text->length - start};
	}
}
