#include "search/splitter.h"

#include <string.h>

#include "match/compiled.h"

void splitter_init(struct splitter *splitter, struct spelling *spelling)
{
	memset(splitter, 0, offsetof(struct splitter, carry));
	splitter->tools.spelling = spelling;
}

void splitter_destroy(struct splitter *splitter)
{
	opening_tools_free(&splitter->tools);
}

static size_t chunk_limit(const struct splitter *splitter)
{
	size_t size = splitter->request->share_size;

	return size ? MIN(size, (size_t)CHUNK_MAX) : CHUNK_MAX;
}

/* A pipe cannot be read again, so its first chunk must have all that judging needs. */
static void read_first(struct splitter *splitter, const struct input *input,
		       struct portion *portion)
{
	const size_t limit = MAX(chunk_limit(splitter), input_is_pipe(input) ? TRAITS_BYTES : 0);

	splitter->first_fault.kind = FAULT_NONE;
	do {
		dictionary_release(splitter->first.dictionary);
		source_next(splitter->source, portion_chunk(portion), limit, &splitter->first,
			    &splitter->first_fault);
	} while (!splitter->first.count && !splitter->first.last &&
		 !is_cancelled(splitter->request->cancel));
}

bool splitter_open(struct splitter *splitter, const struct search_request *request,
		   struct input *input, struct portion *portion, struct opening *opening,
		   struct fault *fault)
{
	const struct query_options *options = query_options(request->query);

	splitter->request = request;
	splitter->consumed = splitter->carry_context = splitter->carry_length = 0;
	splitter->is_mid_line = false;
	splitter->source =
		source_open(input, (struct decoding){request->every_format, options->simd}, fault);
	if (!splitter->source)
		return false;
	read_first(splitter, input, portion);

	/* With too little of the start to go by, any answer might be wrong. */
	if (splitter->first_fault.kind == FAULT_SYSTEM ||
	    (splitter->first_fault.kind != FAULT_NONE && !splitter->first.count)) {
		*fault = splitter->first_fault;
		return false;
	}
	const struct first_chunk first = {input, splitter->source, &splitter->first,
					  portion_chunk(portion)};
	if (!opening_judge(&splitter->tools, request, &first, opening, fault))
		return false;

	splitter->holds_first = text_is_direct(&opening->traits) && !options->dna;
	splitter->mark_bytes = splitter->mark_left =
		splitter->holds_first ? opening->traits.mark_bytes : 0;
	if (splitter->holds_first || opening->wrong_type)
		return true;
	splitter->converter = converter_new(splitter->source, &splitter->first, first.data,
					    &opening->traits, request, fault);
	return splitter->converter != NULL;
}

void splitter_close(struct splitter *splitter)
{
	converter_free(splitter->converter);
	source_close(splitter->source);
	dictionary_switch(&splitter->first.dictionary, NULL);
	splitter->converter = NULL;
	splitter->source = NULL;
}

static void count_reading(struct splitter *splitter, const struct chunk *chunk)
{
	struct search_stats *stats = splitter->request->stats;
	const enum format format = source_format(splitter->source);
	const uint64_t consumed = source_consumed(splitter->source);

	if (!stats)
		return;
	stats->bytes_read += consumed - splitter->consumed;
	if (format != FORMAT_PLAIN && !format_has_phrases(format))
		stats->bytes_decoded += chunk->count;
	splitter->consumed = consumed;
}

static void read_chunk(struct splitter *splitter, struct portion *portion, struct chunk *chunk)
{
	if (splitter->holds_first) {
		*chunk = splitter->first;
		splitter->first.dictionary = NULL;
		splitter->holds_first = false;
	} else if (splitter->converter) {
		converter_next(splitter->converter, portion, chunk_limit(splitter), chunk,
			       &portion->fault);
	} else {
		source_next(splitter->source, portion_chunk(portion), chunk_limit(splitter), chunk,
			    &portion->fault);
	}
	if (!chunk->last && is_cancelled(splitter->request->cancel))
		chunk->last = !fail_cancelled(&portion->fault);
	if (chunk->last && portion->fault.kind == FAULT_NONE &&
	    splitter->first_fault.kind != FAULT_NONE)
		portion->fault = splitter->first_fault;
	count_reading(splitter, chunk);
}

static uint8_t *carry_end(struct splitter *splitter)
{
	return splitter->carry + sizeof splitter->carry;
}

/* Returns how many codes or bytes went. What is left of a phrase becomes the carry. */
static size_t drop_mark(struct splitter *splitter, const struct chunk *chunk, const uint16_t *codes)
{
	size_t dropped = 0;

	for (; splitter->mark_left && dropped < chunk->count; dropped++) {
		size_t length = 1;

		if (chunk->dictionary)
			length = (size_t)(carry_end(splitter) -
					  dictionary_spell(chunk->dictionary, codes[dropped],
							   carry_end(splitter)));
		splitter->carry_length = length - MIN(length, splitter->mark_left);
		splitter->mark_left -= (unsigned)(length - splitter->carry_length);
	}
	return dropped;
}

/* Puts the carry in front of the chunk. */
static void assemble(struct splitter *splitter, struct portion *portion, const struct chunk *chunk)
{
	uint8_t *data = portion_chunk(portion);
	const size_t dropped = drop_mark(splitter, chunk, (const uint16_t *)data);
	const size_t carried = splitter->carry_length;
	const uint8_t *carry = carry_end(splitter) - carried;
	struct share *share = &portion->share;

	dictionary_release(share->dictionary);
	*share = (struct share){
		.dictionary = chunk->dictionary,
		.begin = splitter->carry_context,
		.count = carried + chunk->count - dropped,
		.ends_text = chunk->last,
		.opens_mid_line = splitter->is_mid_line,
	};
	share->end = share->count;
	if (chunk->dictionary) {
		uint16_t *codes = (uint16_t *)data + dropped - carried;

		for (size_t i = 0; i < carried; i++)
			codes[i] = carry[i];
		share->codes = codes;
	} else {
		share->bytes = memcpy(data + dropped - carried, carry, carried);
	}
	portion->widths = NULL;
	if (splitter->converter && converter_keeps_widths(splitter->converter) &&
	    portion->width_storage)
		portion->widths =
			memcpy(portion_chunk_widths(portion) - carried,
			       splitter->carry_widths + SHARE_CARRY_MAX - carried, carried);
}

static struct reach carried_reach(const struct splitter *splitter)
{
	const struct reach *reach = &splitter->request->query->reach;

	return reach->is_bounded
		       ? *reach
		       : (struct reach){true, SIZE_MAX, LINE_CARRY_MAX, reach->spans_lines};
}

static void carry_bytes(struct splitter *splitter, struct portion *portion)
{
	const struct reach reach = carried_reach(splitter);
	struct share *share = &portion->share;

	share->end -= MIN(share->count - share->begin, (size_t)LOOKAHEAD_BYTES);
	/* Nothing after a line's end bears on it, and on a pipe more may be long in coming. */
	const uint8_t *newline =
		memrchr(share->bytes + share->end, '\n', share->count - share->end);
	if (newline && !reach.spans_lines)
		share->end = (size_t)(newline - share->bytes) + 1;

	const size_t start = reach_back(&reach, share->bytes, 0, share->end);
	const size_t length = splitter->carry_length = share->count - start;
	splitter->carry_context = share->end - start;
	memcpy(carry_end(splitter) - length, share->bytes + start, length);
	if (portion->widths)
		memcpy(splitter->carry_widths + SHARE_CARRY_MAX - length, portion->widths + start,
		       length);
}

static void carry_phrases(struct splitter *splitter, struct share *share)
{
	const struct reach reach = carried_reach(splitter);
	struct reach_walk walk = reach_walk_start(&reach);
	uint8_t *const end = carry_end(splitter);
	uint8_t *low = end;

	while (share->end > share->begin && end - low < LOOKAHEAD_BYTES)
		low = dictionary_spell(share->dictionary, share->codes[--share->end], low);

	const uint8_t *const lookahead = low, *start = low;
	for (size_t index = share->end; start > low || index > 0;) {
		if (start == low)
			low = dictionary_spell(share->dictionary, share->codes[--index], low);
		if (!reach_walk_over(&walk, *--start))
			break;
	}
	splitter->carry_length = (size_t)(end - start);
	splitter->carry_context = (size_t)(lookahead - start);
}

void splitter_next(struct splitter *splitter, struct portion *portion)
{
	const struct reach *reach = &splitter->request->query->reach;
	struct share *share = &portion->share;

	portion->fault.kind = FAULT_NONE;
	buffer_clear(&portion->landmarks);
	do {
		struct chunk chunk;

		read_chunk(splitter, portion, &chunk);
		assemble(splitter, portion, &chunk);
		if (share->ends_text)
			break;
		if (share->dictionary)
			carry_phrases(splitter, share);
		else
			carry_bytes(splitter, portion);
	} while (share->begin == share->end);

	portion->skipped =
		splitter->converter ? converter_skipped(splitter->converter) : splitter->mark_bytes;
	if (!share->ends_text && !reach->is_bounded)
		share->closes_mid_line = splitter->is_mid_line =
			reach->spans_lines ||
			*(carry_end(splitter) - splitter->carry_length) != '\n';
}
