/* A directory's files and subdirectories in byte order of names. It holds no descriptor. */
#pragma once

#include "base/buffer.h"
#include "base/fault.h"

struct listing_entry {
	bool is_directory;
	char name[];
};

struct listing {
	struct buffer storage;
	const struct listing_entry **entries;
	size_t count;
};

/* Devices, FIFOs and sockets are left out, and so are links unless followed. Free it either way. */
bool listing_read(struct listing *listing, int fd, bool follow_links, struct fault *fault);
void listing_free(struct listing *listing);
