#include "format/reader.h"

#include <stdlib.h>
#include <string.h>

#include "format/block_cache.h"
#include "format/window_cache.h"

struct reader {
	struct input *input;
	struct survey *survey;
	union {
		struct block_cache blocks;
		struct window_cache windows;
	};
};

/* A place in a block's content. */
struct place {
	size_t index;  /* of a code */
	size_t within; /* bytes of its phrase that lie before the place */
};

static bool has_phrases(const struct reader *reader)
{
	return format_has_phrases(reader->survey->format);
}

struct reader *reader_open(struct input *input, struct survey *survey, struct fault *fault)
{
	struct reader *reader = malloc(sizeof *reader);

	if (!reader) {
		fail_memory(fault);
		return NULL;
	}
	reader->input = input;
	reader->survey = survey_hold(survey);
	if (has_phrases(reader))
		block_cache_init(&reader->blocks, input, survey);
	else
		window_cache_init(&reader->windows, input, survey);
	return reader;
}

void reader_close(struct reader *reader)
{
	if (!reader)
		return;
	if (has_phrases(reader))
		block_cache_destroy(&reader->blocks);
	else
		window_cache_destroy(&reader->windows);
	survey_release(reader->survey);
	free(reader);
}

struct survey *reader_survey(const struct reader *reader)
{
	return reader->survey;
}

void reader_trim(struct reader *reader)
{
	if (has_phrases(reader))
		block_cache_trim(&reader->blocks);
	else
		window_cache_trim(&reader->windows);
}

static size_t phrase_length(const struct block *block, size_t index)
{
	return block->tables->measure->length[block->codes[index]];
}

static struct place find_place(const struct block *block, uint64_t offset)
{
	size_t low = 0, high = (block->count + MARK_CODES - 1) / MARK_CODES;

	if (offset >= block->end.offset)
		return (struct place){.index = block->count};
	while (high - low > 1) {
		size_t middle = low + (high - low) / 2;

		*(block->mark[middle] <= offset ? &low : &high) = middle;
	}

	struct place place = {low * MARK_CODES, (size_t)(offset - block->mark[low])};
	while (place.within >= phrase_length(block, place.index))
		place.within -= phrase_length(block, place.index++);
	return place;
}

/* Spells up to `count` bytes of one phrase, and not a byte past them. The speller may be NULL. */
static size_t spell_part(const struct block *block, const struct speller *speller,
			 struct place *place, uint8_t *out, size_t count)
{
	uint8_t phrase[PHRASE_MAX + SPELLER_SLACK];
	size_t index = place->index, length = phrase_length(block, index);

	if (speller)
		speller_run(speller, block->codes, &index, index + 1, phrase, PHRASE_MAX);
	else
		dictionary_spell(block->tables->measure->dictionary, block->codes[index],
				 phrase + length);
	count = MIN(count, length - place->within);
	memcpy(out, phrase + place->within, count);
	*place = (struct place){.index = place->index + 1};
	return count;
}

/* Like the two after it, reads some of `count` bytes. None means failure. */
static size_t read_phrases(struct reader *reader, uint64_t offset, uint8_t *out, size_t count,
			   const atomic_bool *cancel, struct fault *fault)
{
	struct block *block = block_pin(&reader->blocks, offset, cancel, fault);

	if (!block)
		return 0;
	count = (size_t)MIN(count, block->end.offset - offset);

	const struct speller *speller = block_speller(&reader->blocks, block, count);
	struct place place = find_place(block, offset);
	size_t done = place.within ? spell_part(block, speller, &place, out, count) : 0;

	if (speller && count - done > SPELLER_SLACK)
		done += speller_run(speller, block->codes, &place.index, block->count, out + done,
				    count - done - SPELLER_SLACK);
	while (done < count)
		done += spell_part(block, speller, &place, out + done, count - done);
	block_unpin(&reader->blocks, block);
	return count;
}

static size_t read_plain(struct reader *reader, uint64_t offset, uint8_t *out, size_t count,
			 struct fault *fault)
{
	size_t got = 0;

	if (!reader->input->read(reader->input, offset, out, count, &got, fault))
		return fault->kind == FAULT_DAMAGED ? got : 0;
	if (got == 0)
		fail_changed(fault);
	return got;
}

static size_t read_some(struct reader *reader, uint64_t offset, uint8_t *out, size_t count,
			const atomic_bool *cancel, struct fault *fault)
{
	if (has_phrases(reader))
		return read_phrases(reader, offset, out, count, cancel, fault);
	if (reader->survey->format == FORMAT_PLAIN)
		return read_plain(reader, offset, out, count, fault);
	return window_cache_read(&reader->windows, offset, out, count, cancel, fault);
}

bool reader_read(struct reader *reader, uint64_t offset, void *out, size_t count, size_t *got,
		 const atomic_bool *cancel, struct fault *fault)
{
	uint64_t size = reader->survey->size;

	count = offset < size ? (size_t)MIN(count, size - offset) : 0;
	for (*got = 0; *got < count;) {
		size_t some = read_some(reader, offset + *got, (uint8_t *)out + *got, count - *got,
					cancel, fault);

		if (!some)
			return false;
		*got += some;
	}
	return true;
}

/* For a part of the content that reaches past what can be read. */
static bool fail_beyond(const struct reader *reader, struct fault *fault)
{
	const struct fault *damage = survey_damage(reader->survey);

	if (!damage)
		return fail(fault, FAULT_DAMAGED, "the file that holds it is cut off");
	*fault = *damage;
	return false;
}

/* Puts out up to `count` bytes of one phrase as their own codes. */
static size_t lend_bytes(const struct block *block, struct place place, uint16_t *codes,
			 size_t count)
{
	uint8_t *bytes = (uint8_t *)codes;

	count = spell_part(block, NULL, &place, bytes, count);
	for (size_t i = count; i-- > 0;)
		codes[i] = bytes[i];
	return count;
}

static size_t lend_codes(const struct block *block, uint64_t *offset, uint64_t end, uint16_t *codes,
			 size_t limit)
{
	struct place from = find_place(block, *offset), to = find_place(block, end);
	size_t count = 0;

	if (from.within) {
		count = lend_bytes(block, from, codes, (size_t)MIN(limit, end - *offset));
		*offset += count;
		if (from.index++ == to.index)
			return count;
	}

	size_t whole = MIN(to.index - from.index, limit - count);
	memcpy(codes + count, block->codes + from.index, whole * sizeof *codes);
	if (count + whole == limit) {
		*offset += measure_codes(block->tables->measure, codes + count, whole);
		return limit;
	}
	count += whole;
	*offset = MIN(end, block->end.offset) - to.within;
	if (to.within) {
		size_t part = lend_bytes(block, (struct place){.index = to.index}, codes + count,
					 MIN(to.within, limit - count));

		count += part;
		*offset += part;
	}
	return count;
}

bool reader_phrases(struct reader *reader, uint64_t *offset, uint64_t end, uint16_t *codes,
		    size_t limit, struct chunk *chunk, struct fault *fault)
{
	*chunk = (struct chunk){.last = true};
	if (*offset >= reader->survey->size)
		return fail_beyond(reader, fault);

	struct block *block = block_pin(&reader->blocks, *offset, NULL, fault);
	if (!block)
		return false;
	chunk->dictionary = dictionary_hold(block->tables->measure->dictionary);
	chunk->count = lend_codes(block, offset, end, codes, limit);
	chunk->last = *offset == end;
	block_unpin(&reader->blocks, block);
	return true;
}

static bool read_part(struct input *input, uint64_t offset, void *out, size_t count, size_t *got,
		      struct fault *fault)
{
	count = input_clamp(input, offset, count);
	if (!reader_read(input->outer, input->outer_offset + offset, out, count, got, NULL, fault))
		return false;
	return *got == count || fail_beyond(input->outer, fault);
}

static void close_part(struct input *input)
{
	free(input);
}

struct input *input_from_reader(struct reader *reader, uint64_t offset, uint64_t size,
				struct fault *fault)
{
	struct input *input = malloc(sizeof *input);

	if (!input) {
		fail_memory(fault);
		return NULL;
	}
	*input = (struct input){.read = read_part,
				.close = close_part,
				.size = size,
				.outer = reader,
				.outer_offset = offset};
	return input;
}
