/* The query language: one table of options, from which query names and flags are both parsed. */
#pragma once

#include "base/buffer.h"
#include "match/query.h"

struct query_option {
	const char *name;      /* in a query name: "cost" */
	const char *long_flag; /* without the dashes */
	char short_flag;       /* or 0 */
	const char *value;     /* what it takes, as help shows it ("I:D:S"), or NULL */
	const char *help;
};

/* NULL past the last. */
const struct query_option *query_option_at(size_t index);

/* Whether a refusal should speak of `hamming` or of `--hamming`. */
enum option_spelling {
	SPELT_AS_NAME,
	SPELT_AS_FLAG,
};

/* `value` must outlive `options`. */
bool query_option_set(struct query_options *options, const struct query_option *option,
		      const char *value, enum option_spelling spelling, struct fault *fault);
/* Refuses the pairs that do not combine. */
bool query_options_check(const struct query_options *options, enum option_spelling spelling,
			 struct fault *fault);

/* Parses, checks and compiles PATTERN[~K[,OPTION]...]. */
struct query *query_from_name(const char *name, enum simd simd, struct fault *fault);
/* Appends the name that gives these options. Refuses what no name can say. */
bool query_to_name(const struct query_options *options, struct buffer *name, struct fault *fault);
