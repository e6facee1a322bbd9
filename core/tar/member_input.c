/* A member's bytes. Only one that is sparse or cut needs more than a window on the tar file. */
#include <stdlib.h>
#include <string.h>

#include "tar/headers.h"

struct patched_input {
	struct input input;
	struct reader *reader;
	const struct extent *extents;
	size_t extent_count;
	uint64_t good_size;
	struct extent whole; /* the extent of a member that is not sparse */
};

static size_t first_extent_ending_after(const struct patched_input *patched, uint64_t offset)
{
	size_t low = 0, high = patched->extent_count;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (patched->extents[middle].start + patched->extents[middle].length <= offset)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static bool read_patched(struct input *input, uint64_t offset, void *out, size_t count, size_t *got,
			 struct fault *fault)
{
	const struct patched_input *patched = CONTAINER_OF(input, struct patched_input, input);

	*got = 0;
	if (offset >= input->size || !count)
		return true;

	uint64_t end = offset + MIN(count, patched->good_size - offset);
	memset(out, 0, end - offset);
	for (size_t i = first_extent_ending_after(patched, offset);
	     i < patched->extent_count && patched->extents[i].start < end; i++) {
		const struct extent *extent = &patched->extents[i];
		uint64_t from = MAX(offset, extent->start),
			 to = MIN(end, extent->start + extent->length);
		size_t length;

		if (!reader_read(patched->reader, extent->stored_at + (from - extent->start),
				 (uint8_t *)out + (from - offset), to - from, &length, NULL, fault))
			return false;
		if (length < to - from)
			return fail_tar_cut(fault);
	}
	*got = end - offset;
	return *got == count || end == input->size || fail_tar_cut(fault);
}

static void close_patched(struct input *input)
{
	free(CONTAINER_OF(input, struct patched_input, input));
}

struct input *tar_member_input(const struct tar_member *member, struct reader *reader,
			       struct fault *fault)
{
	const struct storage *storage =
		&CONTAINER_OF(member, const struct tree_node, member)->storage;

	if (!storage->extents && !storage->cut)
		return input_from_reader(reader, storage->offset, member->size, fault);

	struct patched_input *patched = malloc(sizeof *patched);
	if (!patched) {
		fail_memory(fault);
		return NULL;
	}
	*patched = (struct patched_input){
		.input = {.read = read_patched, .close = close_patched, .size = member->size},
		.reader = reader,
		.extents = storage->extents ? storage->extents : &patched->whole,
		.extent_count = storage->extents ? storage->extent_count : 1,
		.good_size = member->size - storage->cut,
		.whole = {.length = member->size, .stored_at = storage->offset},
	};
	return &patched->input;
}
