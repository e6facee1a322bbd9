/* The inside of a survey, for the readers. Others use reader.h. */
#pragma once

#include "format/foreign/foreign.h"
#include "format/parser.h"
#include "format/reader.h"

enum {
	/* Surveys and readers parse with this limit, and call each chunk a block. */
	BLOCK_CODES = 64 * KIB,
	BLOCK_ROOM = PARSER_ROOM(BLOCK_CODES),
	/* Enough for every block of 2 GB of .Z; beyond that, points thin out. */
	POINTS_MAX = 16384,
};

/* Where a block starts. */
struct point {
	uint64_t block;	      /* how many came before it */
	uint64_t offset;      /* in the content */
	uint64_t fingerprint; /* of all before it */
	struct parser_position position;
	/* Of the last block before it that made a dictionary. */
	struct parser_position origin;
};

struct survey {
	atomic_uint references;
	enum format format;
	uint64_t size;
	struct fault damage;

	/* For phrases: points[i] is at block i * stride, and `end` is after the last block. */
	struct point *points;
	size_t point_count, point_capacity;
	uint64_t stride;
	struct point end;
	struct parser parser; /* closed; it keeps what the header said */

	struct foreign_points *foreign_points;
};

/* The last point at or before `offset`. */
const struct point *survey_point_before(const struct survey *survey, uint64_t offset);
/* Whether a point that a reader has reached is as the survey found it, as far as that is known. */
bool survey_confirms(const struct survey *survey, const struct point *point);

/* Moves a point over the block that starts there and leaves the parser where it is. */
void point_advance(struct point *point, const struct parser *parser, uint64_t bytes,
		   uint64_t fingerprint);

bool fail_changed(struct fault *fault);
