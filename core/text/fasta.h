/* Makes one line of each FASTA record's sequence, without headers and white space. */
#pragma once

#include "base/buffer.h"
#include "text/transcoder.h"

enum {
	/* A longer first word of a header is cut here. */
	RECORD_NAME_MAX = 4096,
	NO_NAME = RECORD_NAME_MAX + 1,
};

/* From here on, the joined text runs with the file, and if there is a name, is of that record. */
struct landmark {
	uint64_t joined, offset;
	size_t name_length; /* the name's bytes follow */
};

enum fasta_place {
	FASTA_LINE_START,
	FASTA_SEQUENCE,
	FASTA_BEFORE_NAME,
	FASTA_NAME,
	FASTA_DESCRIPTION,
};

/* All zeros is the state at a text's start. */
struct fasta {
	/* Leave a landmark wherever the two texts part, not only at each record. */
	bool tracks_offsets;
	enum fasta_place place;
	uint64_t joined, offset, drift;
	size_t name_length;
	uint8_t name[RECORD_NAME_MAX];
};

/*
 * Advances the job, whose `widths`, if any, are here those of the input. It stops early once
 * `landmarks` is large; the caller checks that buffer for failure.
 */
void fasta_join(struct fasta *fasta, struct transcoding *job, struct buffer *landmarks);
bool fasta_has_room(const struct buffer *landmarks);
