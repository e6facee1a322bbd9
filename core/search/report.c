#include "search/report.h"

#include <string.h>

void report_init(struct report *report)
{
	memset(report, 0, offsetof(struct report, passage));
	passage_init(&report->passage);
}

void report_destroy(struct report *report)
{
	line_report_destroy(&report->lines);
	site_report_destroy(&report->sites);
	passage_destroy(&report->passage);
	scanner_free(report->scanner);
}

enum tally_detail report_detail(const struct search_request *request)
{
	if (request->goal == GOAL_ANY)
		return TALLY_ANY;
	if (request->goal == GOAL_ENDS || request->query->options.dna)
		return TALLY_ENDS;
	if (request->goal == GOAL_COUNT)
		return TALLY_COUNT;
	return request->goal == GOAL_LEAST ? TALLY_LEAST : TALLY_LINES;
}

bool report_start(struct report *report, const struct search_request *request)
{
	const bool locates = request->goal == GOAL_LINES || request->goal == GOAL_EVERY_LINE;

	if (locates && !report->scanner)
		report->scanner = scanner_new(request->query);
	report->request = request;
	report->summary = SUMMARY_EMPTY;
	report->is_in_portion = false;
	report->last_distance = DISTANCE_NONE;
	passage_rewind(&report->passage);
	line_report_start(&report->lines, request, &report->passage, report->scanner);
	site_report_start(&report->sites, request, &report->passage, report->scanner);
	return !locates || report->scanner;
}

static bool give_held_end(struct report *report)
{
	const uint32_t distance = report->last_distance;

	if (distance == DISTANCE_NONE)
		return true;
	report->last_distance = DISTANCE_NONE;
	summary_add_lines(&report->summary, 1, distance, 1);
	return report->request->sink->end(report->request->sink, report->last_end, distance);
}

/* Each end is held back until the next, since the other strand may end at the same place. */
static bool take_end(struct report *report, const struct hit *hit)
{
	const uint64_t offset = report->request->query->options.dna
					? site_report_file_offset(&report->sites, hit)
					: passage_file_offset(&report->passage, hit->offset);

	if (offset != report->last_end && !give_held_end(report))
		return false;
	report->last_end = offset;
	report->last_distance = MIN(report->last_distance, hit->distance);
	return true;
}

static void enter_portion(struct report *report, const struct portion *portion)
{
	report->is_in_portion = true;
	passage_enter(&report->passage, portion);
	if (report->request->query->options.dna)
		site_report_enter(&report->sites);
	else if (report->request->goal != GOAL_ENDS)
		line_report_enter(&report->lines);
}

static bool take_hit(struct report *report, const struct hit *hit)
{
	if (report->request->goal == GOAL_ENDS)
		return take_end(report, hit);
	return report->request->query->options.dna ? site_report_hit(&report->sites, hit)
						   : line_report_hit(&report->lines, hit);
}

bool report_hits(struct report *report, struct portion *portion)
{
	struct buffer *hits = &portion->tally.hits;

	if (!report->is_in_portion)
		enter_portion(report, portion);
	for (size_t at = 0; at < hits->length; at += sizeof(struct hit)) {
		if (!take_hit(report, (const struct hit *)(hits->data + at)))
			return false;
	}
	buffer_clear(hits);
	return true;
}

static bool leave_portion(struct report *report)
{
	const struct search_request *request = report->request;
	bool goes_on = request->goal != GOAL_ENDS || give_held_end(report);

	if (request->query->options.dna)
		goes_on = goes_on && site_report_leave(&report->sites);
	else if (request->goal != GOAL_ENDS)
		goes_on = line_report_leave(&report->lines);
	passage_leave(&report->passage);
	report->is_in_portion = false;
	if (request->stats)
		request->stats->bytes_decoded += report->passage.spelling.spelled;
	return goes_on;
}

bool report_portion(struct report *report, struct portion *portion)
{
	if (tally_keeps_hits(&portion->tally))
		return report_hits(report, portion) && leave_portion(report);
	summary_append(&report->summary, &portion->tally.summary);
	return report->request->goal != GOAL_ANY || !summary_has_match(&report->summary);
}

bool report_finish(struct report *report, struct search_result *result)
{
	struct summary total = SUMMARY_EMPTY;

	/* Only one of the three has anything. The text's ends close its first and last lines. */
	summary_add_break(&total);
	summary_append(&total, &report->summary);
	summary_append(&total, &report->lines.summary);
	summary_append(&total, &report->sites.summary);
	summary_add_break(&total);
	result->count = total.lines;
	result->least_distance = total.lines ? total.least : 0;
	result->count_at_least = total.lines_at_least;
	return !report->lines.out_of_memory && !report->sites.out_of_memory;
}
