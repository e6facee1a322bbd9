/* gzip, bzip2, xz and zstd, through their libraries, each loaded when first needed. */
#pragma once

#include "format/format.h"
#include "format/input.h"

/* Places from which a decoder can restart. Their number is bounded: they thin out as they come. */
struct foreign_points;

/* NULL when memory is short. */
struct foreign_points *foreign_points_new(void);
void foreign_points_free(struct foreign_points *points);
size_t foreign_points_memory(const struct foreign_points *points);

/* Decodes in order. One thread at a time. */
struct foreign;

/*
 * `head` is what has already been read from the start of the input, since a pipe cannot go back.
 * With `record`, restart points are added to it as they pass.
 */
struct foreign *foreign_open(struct input *input, enum format format, const uint8_t *head,
			     size_t head_length, struct foreign_points *record,
			     struct fault *fault);
void foreign_close(struct foreign *foreign);

/*
 * Takes bounded time, so it may give nothing although more is to come: foreign_ended() tells. On
 * failure `*got` counts the good bytes before the fault.
 */
bool foreign_read(struct foreign *foreign, void *out, size_t count, size_t *got,
		  struct fault *fault);
bool foreign_ended(const struct foreign *foreign);
/* The offset in the content of the next byte to be read. */
uint64_t foreign_position(const struct foreign *foreign);
uint64_t foreign_consumed(const struct foreign *foreign);

/*
 * Moves to the nearest position at or before `offset` among the start, `points` and where it is
 * now. The caller reads on from there.
 */
bool foreign_approach(struct foreign *foreign, const struct foreign_points *points, uint64_t offset,
		      struct fault *fault);
