/*
 * A search takes milliseconds and touches some MiB of tables. Faulting those in a small page at a
 * time can take as long again, above all in a virtual machine. This steers glibc's malloc away from
 * that. Only speed depends on it.
 */
#pragma once

#include "base/common.h"

/* For a program to call before it allocates. Blocks under `mapped_from` bytes are used again. */
void heap_keep_freed_memory(size_t mapped_from);

/*
 * Has the first few MiB of this thread's heap come from huge pages, if the system allows. Returns a
 * block, or NULL, that is to be freed once that no longer matters.
 */
void *heap_use_huge_pages(void);

/* Gives freed memory back to the system, if there is more than the next search will want. */
void heap_trim(void);
