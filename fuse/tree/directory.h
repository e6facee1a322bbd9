/* What a directory lists. */
#pragma once

#include "source/listing.h"
#include "tree/node.h"

/* It does not change, and all the callers of one job share it. */
struct directory {
	struct shared shared;
	struct listing listing; /* without "." and ".." */
	bool has_errors;	/* LZFS-ERRORS is listed */
};

struct directory *directory_list(struct errand *errand, const struct node *node,
				 struct fault *fault);
