/* Random expressions, and lines that come near to matching them. */
#pragma once

#include "base/buffer.h"
#include "regex/expression_reference.h"
#include "support/random.h"

struct random_expression {
	struct buffer text; /* UTF-8, with a NUL after it */
	uint32_t *pattern;
	size_t length;
	struct expression *tree;
};

/* Well-formed and within the limits. Unless `wide`, it is ASCII, and so are its lines. */
struct random_expression random_expression(struct random *random, bool wide);
struct random_expression given_expression(const char *text);
void random_expression_free(struct random_expression *expression);

/* Returns the line's length, which is at most `room`. */
size_t random_line_near(struct random *random, const struct expression *expression, bool wide,
			uint32_t *line, size_t room);
