/* The inside of struct foreign_points. */
#pragma once

#include "format/foreign/codec.h"
#include "format/foreign/foreign.h"

struct foreign_point {
	uint64_t position; /* in the content */
	uint64_t consumed; /* of the input */
	void *decoder;	   /* a copy, or NULL at the start of a stream */
};

enum {
	FOREIGN_POINTS_MAX = 96, /* with a copy of zlib's state in each, just under 4 MiB */
};

struct foreign_points {
	const struct codec *codec; /* of the copies */
	bool sound;		   /* the pass came to the end without a fault */
	uint64_t spacing;
	size_t count;
	struct foreign_point *list; /* by position */
};

/* Takes a copy of the decoder, if the last point is far enough back. False if memory is short. */
bool points_offer(struct foreign_points *points, const struct codec *codec,
		  struct foreign_point point);
/* The last at or before a position. The start of the file is always one. */
struct foreign_point points_find(const struct foreign_points *points, uint64_t position);
