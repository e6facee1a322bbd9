#include "search/site_report.h"

#include <string.h>

#include "match/locate.h"

void site_report_start(struct site_report *report, const struct search_request *request,
		       struct passage *passage, struct scanner *scanner)
{
	report->request = request;
	report->passage = passage;
	report->scanner = scanner;
	report->summary = SUMMARY_EMPTY;
	report->out_of_memory = false;
	report->passed = report->record_start = 0;
	report->landmark = (struct landmark){0};
	buffer_clear(&report->landmarks);
	buffer_clear(&report->record);
	for (unsigned strand = 0; strand < STRANDS_MAX; strand++)
		report->runs[strand].is_open = false;
}

void site_report_destroy(struct site_report *report)
{
	buffer_free(&report->landmarks);
	buffer_free(&report->record);
	for (unsigned strand = 0; strand < STRANDS_MAX; strand++)
		buffer_free(&report->runs[strand].text);
}

void site_report_enter(struct site_report *report)
{
	const struct buffer *landmarks = &report->passage->portion->landmarks;

	buffer_drop_front(&report->landmarks, report->passed);
	report->passed = 0;
	if (!buffer_append(&report->landmarks, landmarks->data, landmarks->length))
		report->out_of_memory = true;
}

static void pass_landmarks(struct site_report *report, uint64_t joined)
{
	while (report->passed < report->landmarks.length) {
		const uint8_t *at = report->landmarks.data + report->passed;
		struct landmark landmark;

		memcpy(&landmark, at, sizeof landmark);
		if (landmark.joined > joined)
			return;
		report->landmark = landmark;
		report->passed += sizeof landmark;
		if (landmark.name_length == NO_NAME)
			continue;
		report->passed += landmark.name_length;
		report->record_start = landmark.joined;
		buffer_clear(&report->record);
		if (!buffer_append(&report->record, at + sizeof landmark, landmark.name_length))
			report->out_of_memory = true;
	}
}

uint64_t site_report_file_offset(struct site_report *report, const struct hit *hit)
{
	const uint64_t joined = passage_text_offset(report->passage, hit->offset);

	pass_landmarks(report, joined);
	return report->passage->portion->skipped + report->landmark.offset +
	       (joined - report->landmark.joined);
}

static bool gives_sites(const struct site_report *report)
{
	return report->request->goal == GOAL_LINES || report->request->goal == GOAL_EVERY_LINE;
}

static bool close_run(struct site_report *report, unsigned strand)
{
	struct run_of_ends *run = &report->runs[strand];
	const struct site site = {
		.record = report->record.data ? report->record.data : (const uint8_t *)"",
		.record_length = report->record.length,
		.start = run->start - report->record_start + 1,
		.end = run->end - report->record_start,
		.reverse = strand == 1,
		.distance = run->distance,
		.text = run->text.data,
		.length = run->text.length,
	};

	run->is_open = false;
	if (report->out_of_memory)
		return false;
	summary_add_lines(&report->summary, 1, run->distance, 1);
	return !gives_sites(report) || report->request->sink->site(report->request->sink, &site);
}

/* Closes the runs that an end at `joined` would not continue, the earlier one first. */
static bool move_to(struct site_report *report, uint64_t joined)
{
	const struct run_of_ends *runs = report->runs;
	const unsigned first = runs[0].is_open && runs[1].is_open && runs[1].last < runs[0].last;

	for (unsigned i = 0; i < STRANDS_MAX; i++) {
		const unsigned strand = first ^ i;

		if (runs[strand].is_open && runs[strand].last + 1 < joined &&
		    !close_run(report, strand))
			return false;
	}
	/* An open run's record lasts until the run is closed, even if its LF has gone by. */
	if (!runs[0].is_open && !runs[1].is_open)
		pass_landmarks(report, joined);
	return !report->out_of_memory;
}

/* Makes the match that ends at the hit the run's best, unless that starts further left. */
static void locate_match(struct site_report *report, struct run_of_ends *run, const struct hit *hit)
{
	const struct share *share = &report->passage->portion->share;
	const struct locating task = {
		.text = {share->bytes, share->count},
		.strand = hit->strand,
		.from = reach_back(&report->request->query->reach, share->bytes, 0, hit->offset),
		.previous = CHARACTER_EDGE,
		.first_end = hit->offset,
		.last_end = hit->offset,
	};
	const struct located match = locate_best(report->scanner, &task);
	const size_t from = match.distance == DISTANCE_NONE ? task.from : match.start;
	const uint64_t start = passage_text_offset(report->passage, from);

	if (hit->distance == run->distance && start > run->start)
		return;
	run->start = start;
	run->end = passage_text_offset(report->passage, hit->offset);
	buffer_clear(&run->text);
	if (!buffer_append(&run->text, share->bytes + from, hit->offset - from))
		report->out_of_memory = true;
}

bool site_report_hit(struct site_report *report, const struct hit *hit)
{
	const uint64_t joined = passage_text_offset(report->passage, hit->offset);
	struct run_of_ends *run = &report->runs[hit->strand];

	if (!move_to(report, joined))
		return false;
	if (!run->is_open)
		run->distance = DISTANCE_NONE;
	run->is_open = true;
	run->last = joined;
	if (gives_sites(report) &&
	    (hit->distance < run->distance ||
	     (hit->distance == run->distance &&
	      joined - run->start <= report->request->query->reach.characters)))
		locate_match(report, run, hit);
	run->distance = MIN(run->distance, hit->distance);
	return !report->out_of_memory;
}

bool site_report_leave(struct site_report *report)
{
	const struct passage *passage = report->passage;

	return move_to(report, passage->portion->share.ends_text
				       ? UINT64_MAX
				       : passage_text_offset(passage, passage->end));
}
