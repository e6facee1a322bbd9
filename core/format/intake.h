/*
 * A buffer over an input, for parsers. A failed read looks like the end of the input, so a parser
 * has one way to stop, and whoever drives it asks afterwards whether that end was real.
 */
#pragma once

#include "format/format.h"
#include "format/input.h"

enum {
	/* The most that can be asked for at once. */
	INTAKE_BYTES = 64 * KIB,
	/* How far past the bytes that it was given a parser may load. */
	INTAKE_SLACK = 80,
};

struct intake {
	struct input *input;
	uint8_t *bytes;
	size_t capacity;
	uint64_t start; /* where in the input the buffered bytes lie */
	size_t length;
	uint64_t end;	    /* of the input, as far as is known */
	struct fault fault; /* FAULT_NONE, or why the end came early */
};

/* Close it even if this fails. */
bool intake_open(struct intake *intake, struct input *input, struct fault *fault);
void intake_close(struct intake *intake);
/* Forgets what was read and what went wrong. Not for a pipe. */
void intake_reset(struct intake *intake);

/* Reads the start of the input, and fails only if that does. */
bool intake_detect(struct intake *intake, bool every_format, enum format *format,
		   struct fault *fault);

/*
 * The bytes from `offset` on: at least `wanted`, unless the input ends. They last until a call asks
 * for others. A pipe can go back only among them, and skip only a few more.
 */
const uint8_t *intake_peek(struct intake *intake, uint64_t offset, size_t wanted, size_t *length);

/* Reads into the caller's memory, past the buffer. Gives what the input's `read` would. */
size_t intake_read(struct intake *intake, uint64_t offset, void *out, size_t count);

/* Fails if a read has. */
bool intake_check(const struct intake *intake, struct fault *fault);
