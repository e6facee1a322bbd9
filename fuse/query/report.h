/* The text of `.matches`, `.matches.json` and `LZFS-ERRORS`. */
#pragma once

#include "query/filter.h"
#include "source/folder.h"

enum report_kind {
	REPORT_MATCHES,
	REPORT_JSON,
	REPORT_ERRORS,
};

struct outlet {
	/* May wait for a reader. False ends the report. */
	bool (*write)(struct outlet *outlet, const uint8_t *data, size_t length);
};

/*
 * A file that fails in a way that may not last does not stop a report of matches, but makes it fail
 * at its end, so that it does not pass for whole.
 */
bool report_write(struct errand *errand, const struct filters *filters, struct folder *folder,
		  enum report_kind kind, struct outlet *outlet, struct fault *fault);
