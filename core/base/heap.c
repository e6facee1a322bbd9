#include "base/heap.h"

#include <malloc.h>
#include <sys/mman.h>

enum {
	HUGE_PAGE_BYTES = 2 * MIB,
	HUGE_HEAP_BYTES = 12 * MIB,
	SPARE_BYTES = HUGE_HEAP_BYTES + 2 * HUGE_PAGE_BYTES,
};

void heap_keep_freed_memory(size_t mapped_from)
{
	mallopt(M_MMAP_THRESHOLD, (int)mapped_from);
	mallopt(M_TOP_PAD, SPARE_BYTES);
	mallopt(M_TRIM_THRESHOLD, 2 * SPARE_BYTES);
}

/*
 * Takes one block from the heap's spare room, and gives back the part of it that is aligned. The
 * rest stays taken and untouched, since malloc would otherwise hand that out first.
 */
void *heap_use_huge_pages(void)
{
	uint8_t *block = malloc(HUGE_PAGE_BYTES + HUGE_HEAP_BYTES);

	if (!block)
		return NULL;
	const size_t unaligned = HUGE_PAGE_BYTES - (uintptr_t)block % HUGE_PAGE_BYTES;

	madvise(block + unaligned, HUGE_HEAP_BYTES, MADV_HUGEPAGE);

	void *kept = realloc(block, unaligned);
	return kept ? kept : block;
}

void heap_trim(void)
{
	if (mallinfo2().fordblks > SPARE_BYTES)
		malloc_trim(0);
}
