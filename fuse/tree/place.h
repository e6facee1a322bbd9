/* From a node to the source and the queries that it stands for. */
#pragma once

#include "query/filter.h"
#include "source/folder.h"
#include "tree/node.h"

/* Opens node_directory(). */
struct folder *place_folder(struct errand *errand, const struct node *node, struct fault *fault);

struct place {
	struct folder *folder;
	struct filters filters;
};

/* The same, with the queries of the node's path. `best` searches. Close it after a failure too. */
bool place_open(struct errand *errand, const struct node *node, struct place *place,
		struct fault *fault);
/* For a place that has only its folder so far. */
bool place_add_filters(struct errand *errand, const struct node *node, struct place *place,
		       struct fault *fault);
void place_close(const struct errand *errand, struct place *place);
