/* Patterns of IUPAC nucleotide codes. */
#pragma once

#include "base/fault.h"
#include "match/needle.h"

/*
 * Fills in needle->places for a pattern of needle->length characters, or for its reverse
 * complement. A place accepts each code, in either case, whose bases are all among its own.
 */
bool nucleotide_places(const uint32_t *pattern, bool reverse, struct needle *needle,
		       struct fault *fault);
