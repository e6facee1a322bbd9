#include "tree/directory.h"

#include <stdlib.h>

#include "query/sift.h"
#include "tree/place.h"
#include "tree/virtual.h"

static void destroy(void *object)
{
	struct directory *directory = object;

	listing_free(&directory->listing);
	free(directory);
}

static bool add_virtual(const struct node *node, const char *name, mode_t type,
			struct listing *listing, struct fault *fault)
{
	struct entry entry = {
		.name = name, .inode_number = node_child_number(node, name), .type = type};

	return listing_add(listing, entry, fault);
}

static bool list_mirror(struct errand *errand, const struct node *node, const struct folder *folder,
			struct listing *listing, struct fault *fault)
{
	return listing_read(errand, folder, FOR_READING, listing, fault) &&
	       (node->parent || listing_has(listing, QUERIES_NAME) ||
		add_virtual(node, QUERIES_NAME, S_IFDIR, listing, fault));
}

static bool list_result(struct errand *errand, const struct node *node, const struct place *place,
			struct directory *directory, struct fault *fault)
{
	struct listing *listing = &directory->listing;
	struct finding *findings =
		sift_folder(errand, &place->filters, place->folder, listing, fault);

	if (!findings)
		return false;
	bool name_is_taken = listing_has(listing, ERRORS_NAME);
	bool has_errors = folder_damage(place->folder);
	size_t kept = 0;

	for (size_t i = 0; i < listing->count; i++) {
		struct entry entry = listing->entries[i];

		has_errors |= finding_is_error(&findings[i]);
		if (!findings[i].matches)
			continue;
		if (entry.type == S_IFDIR)
			entry.inode_number = node_child_number(node, entry.stored);
		listing->entries[kept++] = entry;
	}
	listing->count = kept;
	free(findings);
	directory->has_errors = has_errors && !name_is_taken;
	return !directory->has_errors || add_virtual(node, ERRORS_NAME, S_IFREG, listing, fault);
}

static bool list(struct errand *errand, const struct node *node, struct directory *directory,
		 struct fault *fault)
{
	struct place place;

	if (node->kind == NODE_QUERIES)
		return add_virtual(node, README_NAME, S_IFREG, &directory->listing, fault);
	if (node->queries && !errand_may_linger(errand, fault))
		return false;

	bool listed = place_open(errand, node, &place, fault) &&
		      (node->queries ? list_result(errand, node, &place, directory, fault)
				     : list_mirror(errand, node, place.folder, &directory->listing,
						   fault));
	place_close(errand, &place);
	return listed;
}

struct directory *directory_list(struct errand *errand, const struct node *node,
				 struct fault *fault)
{
	struct directory *directory = calloc(1, sizeof *directory);

	if (!directory) {
		fail_memory(fault);
		return NULL;
	}
	shared_init(&directory->shared, destroy);
	if (list(errand, node, directory, fault))
		return directory;
	destroy(directory);
	return NULL;
}
