/* The inside of a compiled query, for the core alone. */
#pragma once

#include "match/filter/matrix.h"
#include "match/filter/sieve.h"
#include "match/matcher.h"
#include "match/query.h"
#include "match/reach.h"

struct query {
	struct query_options options;
	struct match_rules rules;
	struct reach reach;

	/* With `dna` there are two strands, and each pattern has a matcher for each, in turn. */
	struct matcher **matchers;
	size_t matcher_count;
	unsigned strands;
	bool is_word_list; /* several literals without edits, which share one matcher */

	struct sieve *sieve;	   /* NULL when nothing can be ruled out */
	struct matrix *matrix;	   /* NULL when it would rule out too little */
	void *plans[ENGINE_COUNT]; /* NULL where an engine has none, or is not to be used */
	size_t memory;
};
