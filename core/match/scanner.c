#include "match/scanner.h"

#include <stdalign.h>
#include <stdlib.h>

struct scanner *scanner_new(const struct query *query)
{
	struct scanner *scanner =
		calloc(1, sizeof *scanner + query->matcher_count * sizeof(void *));

	if (!scanner)
		return NULL;
	scanner->query = query;
	for (size_t i = 0; i < query->matcher_count; i++) {
		scanner->states[i] = query->matchers[i]->type->new_state(query->matchers[i]);
		if (!scanner->states[i]) {
			scanner_free(scanner);
			return NULL;
		}
	}
	return scanner;
}

void scanner_free(struct scanner *scanner)
{
	if (!scanner)
		return;
	for (size_t i = 0; i < scanner->query->matcher_count && scanner->states[i]; i++)
		scanner->query->matchers[i]->type->free_state(scanner->states[i]);
	free(scanner);
}

void scanner_reset(struct scanner *scanner, uint32_t previous)
{
	const struct query *query = scanner->query;

	for (size_t i = 0; i < query->matcher_count; i++)
		query->matchers[i]->type->reset(scanner->states[i], previous);
}

/* Loops over distances go in whole groups, which the compiler turns into vectors. */
enum {
	GROUP = 8,
};

size_t scanner_take(struct scanner *scanner, struct text text, size_t at, size_t stop)
{
	const struct query *query = scanner->query;
	struct characters *batch = &scanner->batch;

	at = characters_read(batch, query, text, at, stop);
	for (unsigned strand = 0; strand < query->strands; strand++) {
		uint32_t *distance = scanner->distance[strand];

		for (size_t group = 0; group < batch->count; group += GROUP) {
			for (size_t i = 0; i < GROUP; i++)
				distance[group + i] = DISTANCE_NONE;
		}
		for (size_t i = strand; i < query->matcher_count; i += query->strands)
			query->matchers[i]->type->run(scanner->states[i], batch->character,
						      batch->count, distance);
	}
	return at;
}

bool scanner_found_any(const struct scanner *scanner)
{
	uint32_t common = DISTANCE_NONE; /* its one bit is in no real distance */

	for (unsigned strand = 0; strand < scanner->query->strands; strand++) {
		for (size_t group = 0; group < scanner->batch.count; group += GROUP) {
			for (size_t i = 0; i < GROUP; i++)
				common &= scanner->distance[strand][group + i];
		}
	}
	return common == 0;
}

uint32_t scanner_trace(struct scanner *scanner, unsigned strand, uint32_t first, traced_match *best)
{
	const struct query *query = scanner->query;
	const struct characters *batch = &scanner->batch;
	uint32_t earliest = UINT32_MAX;

	for (size_t i = 0; i < batch->count; i++)
		best[i] = TRACE_NONE;
	for (size_t i = strand; i < query->matcher_count; i += query->strands) {
		uint32_t start = query->matchers[i]->type->trace(
			scanner->states[i], batch->character, batch->count, first, best);

		earliest = MIN(earliest, start);
	}
	return earliest;
}

static size_t snapshot_room(const struct matcher *matcher)
{
	const size_t alignment = alignof(max_align_t);

	return (matcher->snapshot_size + alignment - 1) / alignment * alignment;
}

size_t scanner_snapshot_size(const struct query *query)
{
	size_t size = 0;

	for (size_t i = 0; i < query->matcher_count; i++)
		size += snapshot_room(query->matchers[i]);
	return size;
}

void scanner_save(const struct scanner *scanner, void *snapshot)
{
	const struct query *query = scanner->query;

	for (size_t i = 0, at = 0; i < query->matcher_count;
	     at += snapshot_room(query->matchers[i++]))
		query->matchers[i]->type->save(scanner->states[i], (char *)snapshot + at);
}

void scanner_load(struct scanner *scanner, const void *snapshot)
{
	const struct query *query = scanner->query;

	for (size_t i = 0, at = 0; i < query->matcher_count;
	     at += snapshot_room(query->matchers[i++]))
		query->matchers[i]->type->load(scanner->states[i], (const char *)snapshot + at);
}
