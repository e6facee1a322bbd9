/* The reference for `dna`: FASTA records, and sites on both strands. */
#include <ctype.h>

#include "reference/distance.h"
#include "support/must.h"

struct record {
	const uint32_t *name;
	size_t name_length;
	uint32_t *bases;
	size_t *offset_after; /* each base, in the file */
	size_t length;
};

static bool is_blank(uint32_t character)
{
	return character < 0x80 && isspace((int)character);
}

static char *as_string(const uint32_t *characters, size_t length)
{
	char *string = NEW_ARRAY(char, length);

	for (size_t i = 0; i < length; i++)
		string[i] = (char)characters[i];
	return string;
}

/* Adds a site if a run of adjacent ends stops at `last`. */
static void add_site(struct reference *reference, const struct record *record,
		     const struct best_match *best, size_t last, bool reverse)
{
	size_t first = last;

	if (best[last].distance == NO_MATCH ||
	    (last < record->length && best[last + 1].distance != NO_MATCH))
		return;
	while (first > 0 && best[first - 1].distance != NO_MATCH)
		first--;

	size_t end = best_end(best, first, last);
	size_t start = best[end].start;
	PUSH(reference->sites, reference->site_count, as_string(record->name, record->name_length),
	     start + 1, end, reverse, best[end].distance,
	     as_string(record->bases + start, end - start));
}

static void search_record(struct reference *reference, const struct record *record)
{
	struct stretch whole = {record->bases, record->length, 0, record->length};
	struct best_match *plus = best_at_each_end(reference->query, whole, false);
	struct best_match *minus = best_at_each_end(reference->query, whole, true);

	for (size_t end = 1; end <= record->length; end++) {
		uint32_t distance = MIN(plus[end].distance, minus[end].distance);

		if (distance != NO_MATCH)
			PUSH(reference->ends, reference->end_count, record->offset_after[end - 1],
			     distance);
		add_site(reference, record, plus, end, false);
		add_site(reference, record, minus, end, true);
	}
	free(plus);
	free(minus);
}

static void start_record(struct record *record, const uint32_t *header, const uint32_t *end)
{
	while (header < end && is_blank(*header))
		header++;
	record->name = header;
	while (header < end && !is_blank(*header))
		header++;
	record->name_length = (size_t)(header - record->name);
	record->length = 0;
}

void find_sites(struct reference *reference)
{
	const struct reference_text *text = &reference->text;
	struct record record = {.bases = NEW_ARRAY(uint32_t, text->length),
				.offset_after = NEW_ARRAY(size_t, text->length)};

	for (size_t i = 0; i < reference->line_count; i++) {
		const struct reference_line *line = &reference->lines[i];

		if (text->characters[line->first] == '>') {
			search_record(reference, &record);
			start_record(&record, text->characters + line->first + 1,
				     text->characters + line->last);
			continue;
		}
		for (size_t at = line->first; at < line->last; at++) {
			if (is_blank(text->characters[at]))
				continue;
			record.bases[record.length] = text->characters[at];
			record.offset_after[record.length++] = text->offset[at + 1];
		}
	}
	search_record(reference, &record);
	free(record.bases);
	free(record.offset_after);
}
