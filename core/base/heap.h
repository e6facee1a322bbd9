/*
 * A search takes milliseconds and touches some MiB of tables. Faulting those in a small page at a
 * time can take as long again, above all in a virtual machine. This steers glibc's malloc away from
 * that. Only speed depends on it.
 */
#pragma once

#include "base/common.h"

/* For a program to call before it allocates. Blocks under `mapped_from` bytes are used again. */
void heap_keep_freed_memory(size_t mapped_from);

/* Blocks on either side of some free MiB of the heap. */
struct huge_pages {
	void *below; /* takes the unaligned room that malloc would hand out first */
	void *above; /* keeps a trim from unmapping them */
};

/* After that, has what this thread allocates next come from huge pages, if the system allows. */
struct huge_pages huge_pages_claim(void);
void huge_pages_release(struct huge_pages pages);
