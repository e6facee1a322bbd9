/* --include, --exclude and --exclude-dir, by grep's rules. */
#pragma once

#include "base/buffer.h"
#include "base/fault.h"

/* All zeros takes every name. */
struct filter {
	struct buffer rules;
};

enum verdict {
	TAKEN,
	EXCLUDED,
	/* No glob fits, and the first was an --include. */
	NOT_INCLUDED,
};

/* Copies the glob. */
bool filter_add(struct filter *filter, bool include, const char *glob, size_t length,
		struct fault *fault);
/* The last glob that fits decides. One fits the whole name, or what follows any of its slashes. */
enum verdict filter_judge(const struct filter *filter, const char *name);
void filter_free(struct filter *filter);
