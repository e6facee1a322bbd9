#include "search/line_report.h"

#include <string.h>

#include "search/surroundings.h"

enum {
	/* What is shown on each side of the match in a cut line, at least. */
	CUT_MARGIN = 1024,
	HISTORY_MAX = 64 * KIB,
	/* A buffer that one long line made larger than this is not kept. */
	KEPT_BYTES_MAX = MIB,
	/* With ample room for the text on either side of the line. */
	LONGEST_EXCERPT = LINE_WHOLE_MAX + 4 * MIB,
};

static void free_excerpt(struct excerpt *excerpt)
{
	buffer_free(&excerpt->bytes);
	buffer_free(&excerpt->widths);
}

void line_report_destroy(struct line_report *report)
{
	free_excerpt(&report->whole);
	free_excerpt(&report->around_hit);
}

void line_report_start(struct line_report *report, const struct search_request *request,
		       struct passage *passage, struct scanner *scanner)
{
	report->request = request;
	report->passage = passage;
	report->scanner = scanner;
	report->summary = SUMMARY_EMPTY;
	report->out_of_memory = false;
	report->number = 0;
}

static const struct reach *reach_of_report(const struct line_report *report)
{
	return &report->request->query->reach;
}

/* How much text before a match's end is needed to find its start. */
static size_t history_bytes(const struct line_report *report)
{
	const struct reach *reach = reach_of_report(report);

	return reach->is_bounded ? reach->bytes : HISTORY_MAX;
}

/* Growing by steps would leave a trail of copies in the heap. Untouched room costs nothing. */
static void grow_at_once(struct buffer *buffer, uint64_t more)
{
	if (buffer->length + more > KEPT_BYTES_MAX && buffer->capacity < LONGEST_EXCERPT)
		buffer_reserve(buffer, LONGEST_EXCERPT - buffer->length);
}

static void extend_excerpt(struct line_report *report, struct excerpt *excerpt, uint64_t from,
			   uint64_t to)
{
	const uint8_t *widths = report->passage->portion->widths;

	grow_at_once(&excerpt->bytes, to - from);
	if (widths)
		grow_at_once(&excerpt->widths, to - from);
	if (!passage_copy(report->passage, from, to, &excerpt->bytes) ||
	    (widths && !buffer_append(&excerpt->widths, widths + from, to - from)))
		report->out_of_memory = true;
}

/* Starts it with the text from `from`, as the lead to that from `start` on. */
static void start_excerpt(struct line_report *report, struct excerpt *excerpt, uint64_t from,
			  uint64_t start)
{
	if (excerpt->bytes.capacity > KEPT_BYTES_MAX)
		free_excerpt(excerpt);
	buffer_clear(&excerpt->bytes);
	buffer_clear(&excerpt->widths);
	excerpt->lead = start - from;
	excerpt->offset = passage_file_offset(report->passage, from);
	excerpt->cut_before = false;
	extend_excerpt(report, excerpt, from, start);
}

static void start_line(struct line_report *report, uint64_t at)
{
	const size_t history = reach_of_report(report)->spans_lines ? history_bytes(report) : 0;

	start_excerpt(report, &report->whole, at - MIN(at, history), at);
	report->offset = passage_file_offset(report->passage, at);
	report->at = at;
	report->length = 0;
	report->distance = DISTANCE_NONE;
	report->has_new_hit = false;
}

void line_report_enter(struct line_report *report)
{
	struct passage *passage = report->passage;

	report->at = passage->begin;
	report->newlines = passage_newlines_before(passage, passage->begin);
	if (report->number == 0) {
		report->number = 1;
		start_line(report, passage->begin);
	}
}

/* Taken while the hit's portion is at hand, in case its line turns out too long to keep. */
static void keep_around_hit(struct line_report *report)
{
	struct excerpt *excerpt = &report->around_hit;
	const uint64_t from = report->hit - MIN(report->hit, history_bytes(report) + CUT_MARGIN);
	const uint64_t line_start = report->at - MIN(report->at, report->length);

	report->has_new_hit = false;
	if (line_start >= from && report->length <= report->at) {
		start_excerpt(report, excerpt,
			      reach_of_report(report)->spans_lines ? from : line_start, line_start);
	} else {
		start_excerpt(report, excerpt, from, from);
		excerpt->cut_before = true;
	}
	extend_excerpt(report, excerpt, excerpt->cut_before ? from : line_start,
		       MIN(report->hit + CUT_MARGIN, report->passage->size));
}

/* Takes the line on to `to`, which is its LF if it `ends`. */
static void extend_line(struct line_report *report, uint64_t to, bool ends)
{
	const uint64_t length = report->length + (to - report->at);
	struct excerpt *whole = &report->whole;

	if (report->has_new_hit && (!ends || length > LINE_WHOLE_MAX))
		keep_around_hit(report);
	/* One more is kept than can be shown, since it may prove to be the CR of a CRLF. */
	if (length <= LINE_WHOLE_MAX + 1) {
		extend_excerpt(report, whole, report->at, to);
	} else if (report->length < CUT_MARGIN) {
		extend_excerpt(report, whole, report->at, report->at + CUT_MARGIN - report->length);
	} else if (!report->out_of_memory) {
		whole->bytes.length = whole->lead + CUT_MARGIN;
	}
	report->length = length;
	report->at = to;
}

static bool is_continuation(uint8_t byte)
{
	return (byte & 0xc0) == 0x80;
}

/* A cut goes between characters. */
static void trim_cuts(struct line *line)
{
	for (int i = 0; i < 3 && line->cut_before && line->length && is_continuation(*line->text);
	     i++) {
		line->text++;
		line->length--;
	}
	size_t lead = line->length;
	while (line->cut_after && lead > 0 && line->length - lead < 3 &&
	       is_continuation(line->text[lead - 1]))
		lead--;
	if (line->cut_after && lead > 0 && line->text[lead - 1] >= 0xc0)
		line->length = lead - 1;
}

/* Finds the line in an excerpt, which may go on past its LF. */
static void frame_line(const struct line_report *report, const struct excerpt *excerpt, bool is_cut,
		       struct line *line, struct line_surroundings *around)
{
	const struct query *query = report->request->query;
	const uint8_t *bytes = excerpt->bytes.data;
	const size_t size = excerpt->bytes.length;

	line->text = bytes + excerpt->lead;
	const uint8_t *newline = memchr(line->text, '\n', size - excerpt->lead);
	line->length = (size_t)((newline ? newline : bytes + size) - line->text);
	if (newline && line->length && newline[-1] == '\r')
		line->length--;
	line->cut_before = excerpt->cut_before;
	line->cut_after = is_cut && !newline;
	if (is_cut)
		trim_cuts(line);

	*around = (struct line_surroundings){
		.scanner = report->scanner,
		.text = {bytes, size},
		.first_end = (size_t)(line->text - bytes) + query->reach.spans_lines,
		.last_end = (size_t)(line->text - bytes) + line->length,
		.widths = report->passage->portion->widths ? excerpt->widths.data : NULL,
		.offset = excerpt->offset,
	};
	if (newline && query->reach.spans_lines)
		around->last_end = (size_t)(newline - bytes) + 1;
	line->surroundings = around;
}

static bool give_line(struct line_report *report)
{
	struct line line = {
		.number = report->number,
		.offset = report->offset,
		.matches = report->distance != DISTANCE_NONE,
		.distance = report->distance,
	};
	struct line_surroundings around;

	if (report->out_of_memory || !buffer_reserve(&report->whole.bytes, 1)) {
		report->out_of_memory = true;
		return false;
	}
	frame_line(report, &report->whole, report->length > LINE_WHOLE_MAX + 1, &line, &around);
	if (line.cut_after || line.length > LINE_WHOLE_MAX) {
		report->whole.bytes.length = report->whole.lead + CUT_MARGIN;
		frame_line(report, line.matches ? &report->around_hit : &report->whole, true, &line,
			   &around);
		/* The text may end with the line, and the excerpt with the text. */
		line.cut_after &= report->passage->portion->widths ||
				  around.offset + around.text.length <
					  passage_file_offset(report->passage, report->at);
	}
	if (line.matches)
		summary_add_lines(&report->summary, 1, line.distance, 1);
	else
		line.distance = 0;
	return report->request->sink->line(report->request->sink, &line);
}

static bool wants_line(const struct line_report *report)
{
	return report->distance != DISTANCE_NONE || report->request->goal == GOAL_EVERY_LINE;
}

static bool finish_line(struct line_report *report, uint64_t newline)
{
	const size_t lookahead = reach_of_report(report)->spans_lines ? LOOKAHEAD_BYTES : 0;

	extend_line(report, newline, true);
	if (report->length <= LINE_WHOLE_MAX + 1)
		extend_excerpt(report, &report->whole, newline,
			       MIN(newline + 1 + lookahead, report->passage->size));
	return give_line(report);
}

/* Goes on to the line that has this many of the share's LFs before it. */
static bool go_to_line(struct line_report *report, uint64_t newlines)
{
	while (report->newlines < newlines) {
		const uint64_t passed = wants_line(report) ? 1 : newlines - report->newlines;
		const uint64_t newline =
			passage_newline(report->passage, report->newlines + passed - 1);

		if (wants_line(report) && !finish_line(report, newline))
			return false;
		report->newlines += passed;
		report->number += passed;
		start_line(report, newline + 1);
		if (is_cancelled(report->request->cancel))
			return false;
	}
	return !report->out_of_memory;
}

bool line_report_hit(struct line_report *report, const struct hit *hit)
{
	struct passage *passage = report->passage;
	const uint64_t anchor = hit->offset - reach_of_report(report)->spans_lines;

	if (!go_to_line(report, passage_newlines_before(passage, MIN(anchor, passage->end))))
		return false;
	if (hit->distance < report->distance) {
		report->distance = hit->distance;
		report->hit = hit->offset;
		report->has_new_hit = true;
	}
	return true;
}

bool line_report_leave(struct line_report *report)
{
	struct passage *passage = report->passage;
	const bool ends_text = passage->portion->share.ends_text;

	if (!go_to_line(report, passage_newlines_before(passage, passage->end)))
		return false;
	if (ends_text && !wants_line(report))
		return true;
	extend_line(report, passage->end, ends_text);
	return ends_text && report->length ? give_line(report) : !report->out_of_memory;
}
