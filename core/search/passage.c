#include "search/passage.h"

#include <string.h>

enum {
	STEP_MIN = 192,
	/* Once a line's end has been found, its start is asked for. */
	LEAD_MAX = 512,
};

void passage_init(struct passage *passage)
{
	spelling_init(&passage->spelling);
}

void passage_destroy(struct passage *passage)
{
	spelling_destroy(&passage->spelling);
}

void passage_rewind(struct passage *passage)
{
	passage->portion = NULL;
	passage->text_start = 0;
}

void passage_enter(struct passage *passage, const struct portion *portion)
{
	const struct share *share = &portion->share;

	if (!passage->portion)
		passage->known_in_file = portion->skipped;
	passage->portion = portion;
	passage->known = passage->begin = share->begin;
	passage->low = passage->high = (struct mark){0};
	passage->at = passage->newlines = 0;
	passage->step = STEP_MIN;
	spelling_begin(&passage->spelling, share);
	if (share->dictionary) {
		passage->end = ruler_at_index(portion->ruler, share->end).offset;
		passage->size = ruler_at_index(portion->ruler, share->count).offset;
		passage->window = passage->spelled;
	} else {
		passage->end = share->end;
		passage->size = share->count;
		passage->window = share->bytes;
		passage->high = (struct mark){share->count, share->count, UINT64_MAX};
	}
}

void passage_leave(struct passage *passage)
{
	passage_file_offset(passage, passage->end);
	passage->text_start = passage_text_offset(passage, passage->end);
}

static void spell_step(struct passage *passage, struct mark start)
{
	const struct portion *portion = passage->portion;
	size_t next = start.index;

	spelling_write(&passage->spelling, &next, portion->share.count, passage->spelled,
		       passage->step);
	passage->low = start;
	passage->high = ruler_at_index(portion->ruler, next);
	passage->at = start.offset;
	passage->newlines = start.newlines;
}

/* The nearer the places that are asked about, the more is spelled at a time. */
static void spell_around(struct passage *passage, struct mark phrase)
{
	const uint64_t near = STEP_MIN + passage->step / 8;

	if (phrase.offset > passage->high.offset + near ||
	    phrase.offset + near < passage->low.offset)
		passage->step = STEP_MIN;
	else if (phrase.offset >= passage->low.offset)
		passage->step = MIN(2 * passage->step, (size_t)PASSAGE_STEP_MAX);

	const uint64_t lead = MIN(MIN(passage->step / 2, LEAD_MAX), phrase.offset);
	spell_step(passage, ruler_at_offset(passage->portion->ruler, phrase.offset - lead));
	if (passage->high.index <= phrase.index)
		spell_step(passage, phrase);
}

static const uint8_t *byte_at(const struct passage *passage, uint64_t offset)
{
	return passage->window + (offset - passage->low.offset);
}

static size_t count_newlines(const uint8_t *bytes, size_t length)
{
	typedef uint8_t group __attribute__((vector_size(16)));
	size_t count = 0, at = 0;

	while (length - at >= sizeof(group)) {
		/* No lane may count past 255. */
		size_t stop = at + MIN((length - at) / sizeof(group), 255) * sizeof(group);
		group counts = {0}, some;

		for (; at < stop; at += sizeof some) {
			memcpy(&some, bytes + at, sizeof some);
			counts -= (group)(some == '\n');
		}
		for (size_t lane = 0; lane < sizeof counts; lane++)
			count += counts[lane];
	}
	for (; at < length; at++)
		count += bytes[at] == '\n';
	return count;
}

uint64_t passage_newlines_before(struct passage *passage, uint64_t offset)
{
	if (offset < passage->low.offset || offset > passage->high.offset) {
		struct mark phrase = ruler_at_offset(passage->portion->ruler, offset);

		if (phrase.offset == offset)
			return phrase.newlines;
		spell_around(passage, phrase);
	}
	if (offset >= passage->at)
		passage->newlines +=
			count_newlines(byte_at(passage, passage->at), offset - passage->at);
	else
		passage->newlines -= count_newlines(byte_at(passage, offset), passage->at - offset);
	passage->at = offset;
	return passage->newlines;
}

uint64_t passage_newline(struct passage *passage, uint64_t n)
{
	if (n < passage->low.newlines || n >= passage->high.newlines)
		spell_around(passage, ruler_at_newline(passage->portion->ruler, n));

	const uint8_t *const end = byte_at(passage, passage->high.offset);
	const uint8_t *at = byte_at(passage, passage->at);
	if (passage->newlines > n) {
		for (; passage->newlines > n; passage->newlines--)
			at = memrchr(passage->window, '\n', (size_t)(at - passage->window));
	} else {
		at = memchr(at, '\n', (size_t)(end - at));
		for (; passage->newlines < n; passage->newlines++)
			at = memchr(at + 1, '\n', (size_t)(end - at - 1));
	}
	return passage->at = passage->low.offset + (uint64_t)(at - passage->window);
}

bool passage_copy(struct passage *passage, uint64_t from, uint64_t to, struct buffer *out)
{
	while (from < to) {
		if (from < passage->low.offset || from >= passage->high.offset)
			spell_around(passage, ruler_at_offset(passage->portion->ruler, from));

		size_t count = MIN(to, passage->high.offset) - from;
		if (!buffer_append(out, byte_at(passage, from), count))
			return false;
		from += count;
	}
	return true;
}

uint64_t passage_file_offset(struct passage *passage, uint64_t offset)
{
	const uint8_t *widths = passage->portion->widths;

	if (!widths) {
		passage->known_in_file += offset - passage->known;
		passage->known = offset;
	}
	while (passage->known < offset)
		passage->known_in_file += widths[passage->known++];
	while (passage->known > offset)
		passage->known_in_file -= widths[--passage->known];
	return passage->known_in_file;
}
