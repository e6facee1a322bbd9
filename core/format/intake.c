#include "format/intake.h"

#include <stdlib.h>
#include <string.h>

enum {
	/* More than the padding of any format. */
	SKIP_MAX = 32,
};

bool intake_open(struct intake *intake, struct input *input, struct fault *fault)
{
	intake->input = input;
	intake->capacity = (size_t)MIN(input->size, INTAKE_BYTES) + SKIP_MAX;
	intake->bytes = malloc(intake->capacity + INTAKE_SLACK);
	intake_reset(intake);
	return intake->bytes || fail_memory(fault);
}

void intake_close(struct intake *intake)
{
	free(intake->bytes);
	intake->bytes = NULL;
}

void intake_reset(struct intake *intake)
{
	intake->start = 0;
	intake->length = 0;
	intake->end = intake->input->size;
	intake->fault.kind = FAULT_NONE;
}

static size_t read_input(struct intake *intake, uint64_t offset, void *out, size_t count)
{
	struct input *input = intake->input;
	size_t got = 0;

	if (offset >= intake->end || count == 0)
		return 0;
	count = (size_t)MIN(count, intake->end - offset);
	if (!input->read(input, offset, out, count, &got, &intake->fault) ||
	    (input_is_pipe(input) ? got == 0 : got < count))
		intake->end = offset + got;
	return got;
}

static size_t buffered_from(const struct intake *intake, uint64_t offset)
{
	uint64_t skipped = offset - intake->start;

	return offset >= intake->start && skipped < intake->length ? intake->length - skipped : 0;
}

static void refill(struct intake *intake, uint64_t offset, size_t wanted)
{
	size_t kept = buffered_from(intake, offset);

	memmove(intake->bytes, intake->bytes + intake->length - kept, kept);
	if (kept || !input_is_pipe(intake->input))
		intake->start = offset;
	else
		intake->start += intake->length;
	intake->length = kept;

	for (size_t got = 1; got && intake->start + intake->length < offset + wanted;) {
		got = read_input(intake, intake->start + intake->length,
				 intake->bytes + intake->length, intake->capacity - intake->length);
		intake->length += got;
	}
}

const uint8_t *intake_peek(struct intake *intake, uint64_t offset, size_t wanted, size_t *length)
{
	*length = buffered_from(intake, offset);
	if (*length < wanted && offset + *length < intake->end) {
		refill(intake, offset, wanted);
		*length = buffered_from(intake, offset);
	}
	return intake->bytes + intake->length - *length;
}

size_t intake_read(struct intake *intake, uint64_t offset, void *out, size_t count)
{
	size_t buffered = buffered_from(intake, offset), got = MIN(buffered, count);

	memcpy(out, intake->bytes + intake->length - buffered, got);
	/* With bytes in hand, do not wait on a pipe that may have gone quiet. */
	if (got && input_is_pipe(intake->input))
		return got;
	return got + read_input(intake, offset + got, (uint8_t *)out + got, count - got);
}

bool intake_detect(struct intake *intake, bool every_format, enum format *format,
		   struct fault *fault)
{
	const uint8_t *head;
	size_t length = 0, wanted;

	/* A small file is read once. Of a large one, the caller may want no more than this. */
	if (!input_is_pipe(intake->input) && intake->end > INTAKE_BYTES)
		intake->length = read_input(intake, 0, intake->bytes, FORMAT_MAGIC_BYTES);
	do {
		wanted = length + 1;
		head = intake_peek(intake, 0, wanted, &length);
	} while (length >= wanted && format_undecided(head, length, every_format));
	*format = format_detect(head, length, every_format);
	return length >= FORMAT_MAGIC_BYTES || intake_check(intake, fault);
}

bool intake_check(const struct intake *intake, struct fault *fault)
{
	if (intake->fault.kind == FAULT_NONE)
		return true;
	*fault = intake->fault;
	return false;
}
