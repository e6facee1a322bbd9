/* Turns the hits of one portion after another into lines for a sink. */
#pragma once

#include "match/scanner.h"
#include "search/passage.h"
#include "search/search.h"

/* A copy of part of the text: a line or a piece of one, after `lead` bytes of what came before. */
struct excerpt {
	struct buffer bytes, widths;
	size_t lead;
	uint64_t offset; /* of its first byte, in the file */
	bool cut_before;
};

/* Kept from file to file. All zeros is a new one. */
struct line_report {
	const struct search_request *request;
	struct passage *passage;
	struct scanner *scanner;
	struct summary summary; /* of the lines that the sink has had */
	bool out_of_memory;

	/* The line that is under way. */
	uint64_t number, offset, length;
	uint32_t distance;
	struct excerpt whole; /* of a line too long to keep, only its start */
	struct excerpt around_hit;
	bool has_new_hit; /* in this portion, and not yet in `around_hit` */
	uint64_t hit;

	/* How far into the portion that line has been taken, and the LFs before that. */
	uint64_t at, newlines;
};

void line_report_start(struct line_report *report, const struct search_request *request,
		       struct passage *passage, struct scanner *scanner);
void line_report_destroy(struct line_report *report);

/* Follows passage_enter(). The other two return false when the search is to end. */
void line_report_enter(struct line_report *report);
bool line_report_hit(struct line_report *report, const struct hit *hit);
bool line_report_leave(struct line_report *report);
