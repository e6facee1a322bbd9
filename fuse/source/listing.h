/* A folder's entries as they are shown. It takes no sizes, and opens no file unless `untar`. */
#pragma once

#include "source/folder.h"

struct entry {
	const char *name, *stored;
	uint64_t inode_number;
	uint32_t member; /* its number in a tar file */
	mode_t type;	 /* S_IFDIR for a tar file that is shown as a directory */
};

/* All zeros is an empty one. */
struct listing {
	struct entry *entries;
	size_t count, room;
	struct buffer names;
};

enum order {
	BY_NAME,     /* in byte order of the shown names */
	FOR_READING, /* the same on disk; in a tar file as archived, which saves backward seeks */
};

/* Leaves nothing to free on failure. */
bool listing_read(struct errand *errand, const struct folder *folder, enum order order,
		  struct listing *listing, struct fault *fault);
void listing_free(struct listing *listing);

size_t listing_memory(const struct listing *listing);
/* A hash of the names, in their order. */
uint64_t listing_fingerprint(const struct listing *listing);

bool listing_has(const struct listing *listing, const char *name);
/* Adds an entry at the end. Its names stay the caller's. */
bool listing_add(struct listing *listing, struct entry entry, struct fault *fault);
void listing_sort_by_name(struct listing *listing);
