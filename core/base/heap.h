/*
 * A search takes milliseconds and touches some MiB of tables. Faulting those in a small page at a
 * time can take as long again, above all in a virtual machine. This steers glibc's malloc away from
 * that. Only speed depends on it.
 */
#pragma once

#include "base/common.h"

enum {
	/* All of it may come to be resident. The first holds the tables of one searching thread. */
	HUGE_BYTES_USUAL = 8 * MIB,
	HUGE_BYTES_MAX = 12 * MIB,
};

/* For a program to call before it allocates. Blocks under `mapped_from` bytes are used again. */
void heap_keep_freed_memory(size_t mapped_from);

/* Blocks on either side of some free MiB of the heap. */
struct huge_pages {
	void *below; /* takes the unaligned room that malloc would hand out first */
	void *above; /* keeps a trim from unmapping them */
};

/* After that, has the next `bytes` that this thread allocates come from huge pages, if it can. */
struct huge_pages huge_pages_claim(size_t bytes);
void huge_pages_release(struct huge_pages pages);
