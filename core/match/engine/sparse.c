/*
 * Long phrases without their middles, after Bille, Fagerberg and Gørtz. A match that ends far
 * enough into a phrase lies wholly inside it, so it belongs to the entry, and an entry's set of
 * such matches is its parent's and at most one more. All other matches are found by sweeping what
 * is left: each phrase's relevant prefix and suffix.
 */
#include <stdlib.h>
#include <string.h>

#include "match/engine/engine.h"
#include "match/engine/sparse_expression.h"
#include "match/engine/special_entries.h"

enum {
	NO_ENTRY = 0,
	/* Where bytes are characters: an anchor, the next character, and no accent on that. */
	PLAIN_LOOKAHEAD = 3,
};

/* The matches inside an entry. The newest has its anchor `after` bytes from the entry's end. */
struct inside {
	struct summary summary;
	uint16_t newest; /* the longest prefix, or the entry itself, that adds a match */
	uint16_t newlines;
};

struct sparse_tables {
	struct expression_tables *expression; /* or else all the rest */

	struct dictionary *dictionary;
	struct special_entries *specials;
	size_t before, after; /* the bytes on each side of an anchor that decide it */
	struct inside insides[DICTIONARY_ENTRIES]; /* for entries of at least both together */
	uint16_t matches[PHRASE_MAX];
	uint8_t prefix[PHRASE_MAX + MATRIX_PADDING], suffix[PHRASE_MAX + MATRIX_PADDING];
};

static void free_tables(void *opaque)
{
	struct sparse_tables *tables = opaque;

	expression_tables_free(tables->expression);
	special_entries_free(tables->specials);
	dictionary_release(tables->dictionary);
	free(tables);
}

static void *new_tables(const struct query *query)
{
	struct sparse_tables *tables = malloc(sizeof *tables);
	const bool is_expression = sparse_expression_takes(query);

	if (!tables)
		return NULL;
	tables->dictionary = NULL;
	tables->expression = is_expression ? expression_tables_new() : NULL;
	tables->specials = is_expression ? NULL : special_entries_new(query->options.tau);
	if (tables->expression || tables->specials)
		return tables;
	free(tables);
	return NULL;
}

static size_t stub_length(const struct sparse_tables *tables)
{
	return tables->before + tables->after;
}

/* Spells the last bytes of an entry that is no shorter than a stub. */
static const uint8_t *spell_stub(const struct sparse_tables *tables, struct finder *finder,
				 unsigned code, uint8_t *out)
{
	const struct dictionary *dictionary = tables->dictionary;
	size_t at = stub_length(tables);

	finder->spelling.spelled += at;
	for (; at > 1; code = dictionary->parent[code])
		out[--at] = dictionary->last[code];
	out[0] = dictionary->last[code];
	return out;
}

/* Sweeps the one anchor that an entry adds to its parent's inside. */
static void sweep_newest(struct sparse_tables *tables, struct finder *finder, unsigned code,
			 uint64_t entry_end, struct tally *tally)
{
	const struct share window = {
		.bytes = spell_stub(tables, finder, code, tables->suffix),
		.begin = tables->before,
		.end = tables->before + 1,
		.count = stub_length(tables),
	};

	finder_sweep_bytes(finder, &window, entry_end - window.count, tally);
}

static void describe_inside(struct sparse_tables *tables, struct finder *finder, unsigned code,
			    size_t length)
{
	struct inside *inside = &tables->insides[code];
	struct tally newest = {0};

	*inside = length > stub_length(tables) ? tables->insides[tables->dictionary->parent[code]]
					       : (struct inside){SUMMARY_EMPTY, NO_ENTRY, 0};
	tally_start(&newest, TALLY_LEAST);
	sweep_newest(tables, finder, code, length, &newest);
	summary_append(&inside->summary, &newest.summary);
	inside->newlines += newest.summary.has_break;
	if (summary_has_match(&newest.summary))
		inside->newest = (uint16_t)code;
}

/* Whether every byte of every phrase, bar the first, is a character by itself. */
static bool is_plain(const struct dictionary *dictionary, bool bytes)
{
	for (size_t code = BYTE_CODES; code < dictionary->size; code++) {
		if ((dictionary->last[code] >= 0x80 && !bytes) || dictionary->last[code] == '\r')
			return false;
	}
	return true;
}

static void describe_entries(struct sparse_tables *tables, struct finder *finder)
{
	const struct query *query = finder->query;
	const struct dictionary *dictionary = tables->dictionary;
	const bool plain = is_plain(dictionary, query->rules.bytes);

	tables->before = plain ? query->reach.characters + 1 : query->reach.bytes;
	tables->after = plain ? PLAIN_LOOKAHEAD : LOOKAHEAD_BYTES;
	special_entries_choose(tables->specials, dictionary, stub_length(tables));
	for (unsigned code = BYTE_CODES; code < dictionary->size; code++) {
		size_t length = special_entries_describe(tables->specials, code).length;

		if (length >= stub_length(tables))
			describe_inside(tables, finder, code, length);
		if (!finder_goes_on(finder)) {
			dictionary_switch(&tables->dictionary, NULL);
			return;
		}
	}
}

static void tell_inside_hits(struct sparse_tables *tables, struct finder *finder, size_t index)
{
	const struct inside *whole = &tables->insides[finder->job.share->codes[index]];
	const uint64_t offset = finder_offset(finder, index);
	struct tally *tally = finder->job.tally;
	size_t count = 0;
	unsigned newlines = 0;

	for (unsigned code = whole->newest; code != NO_ENTRY;) {
		tables->matches[count++] = (uint16_t)code;
		code = special_entries_describe(tables->specials, code).length > stub_length(tables)
			       ? tables->insides[tables->dictionary->parent[code]].newest
			       : NO_ENTRY;
	}
	while (count-- && finder_goes_on(finder)) {
		const unsigned code = tables->matches[count];
		const size_t length = special_entries_describe(tables->specials, code).length;

		if (length > stub_length(tables) &&
		    tables->insides[tables->dictionary->parent[code]].newlines > newlines)
			summary_add_break(&tally->summary);
		sweep_newest(tables, finder, code, offset + length, tally);
		newlines = tables->insides[code].newlines;
	}
	if (whole->newlines > newlines)
		summary_add_break(&tally->summary);
}

static void search_literal(struct sparse_tables *tables, struct finder *finder)
{
	const struct share *share = finder->job.share;
	struct stub lead = {tables->suffix, stub_length(tables), tables->before + 1};
	struct stub trail = {tables->prefix, stub_length(tables), tables->before};
	struct stretch stretch = {.from = finder->done};

	for (size_t i = finder->done; i < share->end && finder_goes_on(finder); i++) {
		const unsigned code = share->codes[i];
		const struct description phrase = special_entries_describe(tables->specials, code);

		if (phrase.length <= 2 * stub_length(tables))
			continue;
		spell_stub(tables, finder, phrase.prefix, tables->prefix);
		stretch.to = i;
		stretch.trail = &trail;
		finder_sweep(finder, &stretch);
		if (tally_keeps_hits(finder->job.tally))
			tell_inside_hits(tables, finder, i);
		else
			tally_stretch(finder->job.tally, &tables->insides[code].summary);
		spell_stub(tables, finder, code, tables->suffix);
		stretch = (struct stretch){.from = i + 1, .lead = &lead};
	}
	stretch.to = share->end;
	finder_sweep(finder, &stretch);
}

static size_t search(const void *plan, void *opaque, struct finder *finder, size_t from,
		     unsigned budget)
{
	struct sparse_tables *tables = opaque;
	const struct share *share = finder->job.share;

	(void)plan;
	(void)budget;
	finder_settle(finder, MIN(from, share->end));
	if (tables->expression) {
		sparse_expression_search(tables->expression, finder);
	} else if (!finder->query->reach.is_bounded) {
		/* All of every phrase is relevant. */
		finder_cover(finder, from, share->end);
	} else {
		if (dictionary_switch(&tables->dictionary, share->dictionary))
			describe_entries(tables, finder);
		if (finder_goes_on(finder))
			search_literal(tables, finder);
	}
	return share->count;
}

const struct engine_type sparse_engine = {
	.name = "sparse",
	.new_tables = new_tables,
	.free_tables = free_tables,
	.search = search,
};
