/* Turns the hits in joined FASTA records into sites, or into offsets in the file. */
#pragma once

#include "match/scanner.h"
#include "search/passage.h"
#include "search/search.h"
#include "text/fasta.h"

/* Neighbouring match ends on one strand, and the best match among them. */
struct run_of_ends {
	bool is_open;
	uint64_t last;
	uint64_t start, end; /* in the joined text */
	uint32_t distance;
	struct buffer text;
};

/* Kept from file to file. All zeros is a new one. */
struct site_report {
	const struct search_request *request;
	struct passage *passage;
	struct scanner *scanner;
	struct summary summary; /* with sites for lines */
	bool out_of_memory;

	struct buffer landmarks; /* from `passed` on, those not yet reached */
	size_t passed;
	struct landmark landmark;
	uint64_t record_start;
	struct buffer record;
	struct run_of_ends runs[STRANDS_MAX];
};

void site_report_start(struct site_report *report, const struct search_request *request,
		       struct passage *passage, struct scanner *scanner);
void site_report_destroy(struct site_report *report);

/* As in line_report.h. */
void site_report_enter(struct site_report *report);
bool site_report_hit(struct site_report *report, const struct hit *hit);
bool site_report_leave(struct site_report *report);

/* In place of site_report_hit(), for a search that wants ends. */
uint64_t site_report_file_offset(struct site_report *report, const struct hit *hit);
