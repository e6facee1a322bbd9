/* Shorthand for tests that write their expressions and lines as strings. */
#pragma once

#include "match/regex/regex.h"

#define WITHIN(distance, ...)                                                             \
	((struct match_rules){distance, .insertion = 1, .deletion = 1, .substitution = 1, \
			      __VA_ARGS__})
#define EXACTLY WITHIN(0, )

struct matcher *compile_string(const char *pattern, struct match_rules rules, struct fault *fault);
/* The line's least distance, or DISTANCE_NONE. */
uint32_t distance_of_line(const struct matcher *matcher, const char *line);
