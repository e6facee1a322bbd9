/* Takes searched portions in order, and gives the sink and the result what the goal asks for. */
#pragma once

#include "search/line_report.h"
#include "search/site_report.h"

/* Kept from file to file. */
struct report {
	const struct search_request *request;
	struct scanner *scanner; /* for finding starts; made when first needed */
	struct summary summary;	 /* for goals that need neither lines nor sites */
	bool is_in_portion;
	uint64_t last_end;
	uint32_t last_distance; /* of an end that is held back, or DISTANCE_NONE */
	struct line_report lines;
	struct site_report sites;
	struct passage passage;
};

void report_init(struct report *report);
void report_destroy(struct report *report);

/* What a portion's tally must keep for this request. */
enum tally_detail report_detail(const struct search_request *request);

/* Returns false when memory is short. */
bool report_start(struct report *report, const struct search_request *request);
/* Takes and clears the hits that a portion has so far. Returns false when the search is to end. */
bool report_hits(struct report *report, struct portion *portion);
/* The same, for a portion that has been searched to its end. */
bool report_portion(struct report *report, struct portion *portion);
/* Fills in the counts. Returns false if memory ran short on the way. */
bool report_finish(struct report *report, struct search_result *result);
