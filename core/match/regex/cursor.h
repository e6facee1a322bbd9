/* A place in a pattern. */
#pragma once

#include "base/fault.h"

/* What lies beyond the pattern's end. */
#define CURSOR_END UINT32_MAX

struct cursor {
	const uint32_t *pattern;
	size_t length, at;
	struct fault *fault;
};

static inline uint32_t peek(const struct cursor *cursor, size_t ahead)
{
	size_t at = cursor->at + ahead;

	return at < cursor->length ? cursor->pattern[at] : CURSOR_END;
}

static inline uint32_t take(struct cursor *cursor)
{
	return cursor->at < cursor->length ? cursor->pattern[cursor->at++] : CURSOR_END;
}

static inline bool take_if(struct cursor *cursor, uint32_t character)
{
	bool found = peek(cursor, 0) == character;

	cursor->at += found;
	return found;
}

static inline bool refuse(const struct cursor *cursor, size_t at, const char *cause)
{
	fault_describe(cursor->fault, FAULT_REFUSED, "%s, at character %zu of the expression",
		       cause, at + 1);
	return false;
}
