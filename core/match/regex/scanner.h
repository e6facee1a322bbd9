/* A place in a pattern. */
#pragma once

#include "base/fault.h"

/* What lies beyond the pattern's end. */
#define SCANNER_END UINT32_MAX

struct scanner {
	const uint32_t *pattern;
	size_t length, at;
	struct fault *fault;
};

static inline uint32_t peek(const struct scanner *scanner, size_t ahead)
{
	size_t at = scanner->at + ahead;

	return at < scanner->length ? scanner->pattern[at] : SCANNER_END;
}

static inline uint32_t take(struct scanner *scanner)
{
	return scanner->at < scanner->length ? scanner->pattern[scanner->at++] : SCANNER_END;
}

static inline bool take_if(struct scanner *scanner, uint32_t character)
{
	bool found = peek(scanner, 0) == character;

	scanner->at += found;
	return found;
}

static inline bool refuse(const struct scanner *scanner, size_t at, const char *cause)
{
	fault_describe(scanner->fault, FAULT_REFUSED, "%s, at character %zu of the expression",
		       cause, at + 1);
	return false;
}
