/* A file is a series of streams. This feeds each to its codec, and judges what lies between. */
#include "format/foreign/foreign.h"

#include <stdlib.h>
#include <string.h>

#include "format/foreign/points.h"

enum {
	BUFFER_BYTES = 64 * KIB,
	/* These two bound the time of a call: a step takes at most one buffer and one slice. */
	SLICE_BYTES = MIB,
	STEPS_MAX = 16,
};

/* What may follow a stream, as each format's own tool has it. */
enum tail {
	TAIL_NOTHING,
	TAIL_PADDING,  /* zeros in fours, and then more streams */
	TAIL_ANYTHING, /* ignored */
};

static const struct kind {
	const struct codec *codec, *fast_codec;
	const char *magic; /* what every stream starts with, where the tail may be anything */
	enum tail tail;
} kinds[] = {
	[FORMAT_GZIP] = {&gzip_codec, &gzip_fast_codec, "\x1f\x8b", TAIL_ANYTHING},
	[FORMAT_BZIP2] = {&bzip2_codec, NULL, "BZh", TAIL_ANYTHING},
	[FORMAT_XZ] = {&xz_codec, NULL, NULL, TAIL_PADDING},
	[FORMAT_ZSTD] = {&zstd_codec, NULL, NULL, TAIL_NOTHING},
};

struct foreign {
	struct input *input;
	enum format format;
	struct foreign_points *record;

	const struct codec *codec;
	void *decoder; /* NULL between streams */
	struct foreign_point stream_start;
	uint64_t zeros; /* since the last stream */
	uint64_t position;
	uint64_t repeat; /* bytes to decode again and drop, after a change of codec */
	bool ended;
	struct fault fault; /* it stays until foreign_approach() goes elsewhere */

	uint64_t read_to;
	bool hungry, input_ended;
	size_t next, filled, capacity;
	uint8_t buffer[];
};

struct foreign *foreign_open(struct input *input, enum format format, const uint8_t *head,
			     size_t head_length, struct foreign_points *record, struct fault *fault)
{
	size_t capacity = MAX(MIN(input->size, BUFFER_BYTES), head_length) + FORMAT_MAGIC_BYTES;
	struct foreign *foreign = malloc(sizeof *foreign + capacity);

	if (!foreign) {
		fail_memory(fault);
		return NULL;
	}
	*foreign = (struct foreign){
		.input = input,
		.format = format,
		.record = record,
		.codec = kinds[format].codec,
		.read_to = head_length,
		.filled = head_length,
		.capacity = capacity,
	};
	if (head_length)
		memcpy(foreign->buffer, head, head_length);
	/* The fast codec must be able to hand a stream back, from its start. */
	if (kinds[format].fast_codec && !record && !input_is_pipe(input))
		foreign->codec = kinds[format].fast_codec;
	return foreign;
}

static void close_stream(struct foreign *foreign)
{
	if (foreign->decoder)
		foreign->codec->close(foreign->decoder);
	foreign->decoder = NULL;
	foreign->zeros = 0;
}

void foreign_close(struct foreign *foreign)
{
	if (foreign)
		close_stream(foreign);
	free(foreign);
}

bool foreign_ended(const struct foreign *foreign)
{
	return foreign->ended;
}

uint64_t foreign_position(const struct foreign *foreign)
{
	return foreign->position;
}

uint64_t foreign_consumed(const struct foreign *foreign)
{
	return foreign->read_to - (foreign->filled - foreign->next);
}

static bool refill(struct foreign *foreign)
{
	size_t kept = foreign->filled - foreign->next, got = 0;

	memmove(foreign->buffer, foreign->buffer + foreign->next, kept);
	foreign->next = 0;
	foreign->filled = kept;
	/* A damaged input gives its good bytes first, and fails again after them. */
	if (!foreign->input->read(foreign->input, foreign->read_to, foreign->buffer + kept,
				  foreign->capacity - kept, &got, &foreign->fault) &&
	    (foreign->fault.kind != FAULT_DAMAGED || !got))
		return false;
	foreign->fault.kind = FAULT_NONE;
	foreign->filled += got;
	foreign->read_to += got;
	foreign->input_ended = got == 0 || foreign->read_to >= foreign->input->size;
	foreign->hungry = false;
	return true;
}

static bool restart(struct foreign *foreign, const struct codec *codec, struct foreign_point point)
{
	close_stream(foreign);
	foreign->codec = codec;
	foreign->position = point.position;
	foreign->read_to = point.consumed;
	foreign->repeat = foreign->next = foreign->filled = 0;
	foreign->ended = foreign->input_ended = false;
	foreign->hungry = true;
	foreign->fault.kind = FAULT_NONE;
	if (point.decoder)
		foreign->decoder = codec->copy(point.decoder);
	return !point.decoder || foreign->decoder || fail_memory(&foreign->fault);
}

/* Leaves it to the careful codec to find where the damage is, and what it is. */
static void hand_back(struct foreign *foreign)
{
	uint64_t position = foreign->position;

	restart(foreign, kinds[foreign->format].codec, foreign->stream_start);
	foreign->repeat = position - foreign->position;
	foreign->position = position;
}

static bool fail_damaged(struct foreign *foreign, const char *how)
{
	return fail(&foreign->fault, FAULT_DAMAGED, "%s data is %s", format_name(foreign->format),
		    how);
}

static bool open_stream(struct foreign *foreign)
{
	foreign->stream_start = (struct foreign_point){foreign->position - foreign->repeat,
						       foreign_consumed(foreign), NULL};
	foreign->decoder = foreign->codec->open(&foreign->fault);
	return foreign->decoder;
}

static bool pass_between_streams(struct foreign *foreign)
{
	const struct kind *kind = &kinds[foreign->format];

	for (; kind->tail != TAIL_NOTHING && foreign->next < foreign->filled &&
	       !foreign->buffer[foreign->next];
	     foreign->next++)
		foreign->zeros++;

	const uint8_t *rest = foreign->buffer + foreign->next;
	size_t left = foreign->filled - foreign->next;
	foreign->hungry = left < FORMAT_MAGIC_BYTES && !foreign->input_ended;
	if (foreign->hungry)
		return true;
	if (kind->tail == TAIL_PADDING && foreign->zeros % 4)
		return fail_damaged(foreign,
				    "damaged: its padding is not a multiple of four bytes");
	if (left &&
	    (kind->tail != TAIL_ANYTHING ||
	     (!foreign->zeros && memcmp(rest, kind->magic, MIN(left, strlen(kind->magic))) == 0)))
		return open_stream(foreign);
	/* Garbage is ignored, but compressed data that nobody will see deserves a word. */
	if (format_detect(rest, MIN(left, FORMAT_MAGIC_BYTES), true) != FORMAT_PLAIN)
		return fail_damaged(foreign, "followed by compressed data that is no part of it");
	foreign->ended = true;
	return true;
}

static bool decode_slice(struct foreign *foreign, uint8_t *out, size_t room, size_t *made)
{
	struct flow flow = {foreign->buffer + foreign->next, foreign->filled - foreign->next, out,
			    room, false};
	bool ok = foreign->codec->decode(foreign->decoder, &flow, &foreign->fault);

	foreign->next = foreign->filled - flow.in_left;
	*made = room - flow.out_left;
	if (!ok)
		return false;
	if (flow.stream_ended)
		close_stream(foreign);
	else if (flow.out_left && (flow.in_left || foreign->input_ended))
		return fail_damaged(foreign, "cut short");
	else
		foreign->hungry = flow.out_left > 0;
	return true;
}

static bool repeat_slice(struct foreign *foreign)
{
	uint8_t dropped[32 * KIB];
	size_t made;
	bool ok = decode_slice(foreign, dropped, MIN(sizeof dropped, foreign->repeat), &made);

	foreign->repeat -= made;
	return ok;
}

static bool record_point(struct foreign *foreign)
{
	struct foreign_point here = {foreign->position, foreign_consumed(foreign),
				     foreign->decoder};

	return !foreign->record || points_offer(foreign->record, foreign->codec, here) ||
	       fail_memory(&foreign->fault);
}

static bool take_step(struct foreign *foreign, uint8_t *out, size_t room, size_t *got)
{
	size_t made;

	if (foreign->hungry && !refill(foreign))
		return false;
	if (!foreign->decoder)
		return pass_between_streams(foreign);
	if (foreign->repeat)
		return repeat_slice(foreign);

	bool ok = decode_slice(foreign, out, MIN(room, SLICE_BYTES), &made);
	foreign->position += made;
	*got += made;
	if (!ok && foreign->codec == kinds[foreign->format].fast_codec) {
		hand_back(foreign);
		return true;
	}
	return ok && record_point(foreign);
}

static bool report_fault(const struct foreign *foreign, struct fault *fault)
{
	*fault = foreign->fault;
	return false;
}

bool foreign_read(struct foreign *foreign, void *out, size_t count, size_t *got,
		  struct fault *fault)
{
	*got = 0;
	for (unsigned step = 0;
	     step < STEPS_MAX && !foreign->fault.kind && !foreign->ended && *got < count; step++) {
		if (foreign->hungry && *got && input_is_pipe(foreign->input))
			break;
		if (!take_step(foreign, (uint8_t *)out + *got, count - *got, got))
			break;
	}
	if (foreign->ended && foreign->record)
		foreign->record->sound = true;
	/* A caller that got all it asked for has not come to the fault yet. */
	return !foreign->fault.kind || *got == count || report_fault(foreign, fault);
}

bool foreign_approach(struct foreign *foreign, const struct foreign_points *points, uint64_t offset,
		      struct fault *fault)
{
	const struct kind *kind = &kinds[foreign->format];
	struct foreign_point point = points_find(points, offset);
	/* Near damage, only the codec that made the points is sure to give the same bytes again. */
	bool may_be_fast = kind->fast_codec && points && points->sound;

	if (point.position <= foreign->position && foreign->position <= offset &&
	    foreign->fault.kind != FAULT_SYSTEM && (may_be_fast || foreign->codec == kind->codec))
		return true;
	return restart(foreign, may_be_fast && !point.decoder ? kind->fast_codec : kind->codec,
		       point) ||
	       report_fault(foreign, fault);
}
