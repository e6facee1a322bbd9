#include "tree/place.h"

#include "query/best.h"

struct folder *place_folder(struct errand *errand, const struct node *node, struct fault *fault)
{
	struct buffer path = {0};
	struct folder *folder = NULL;

	if (node_source_path(node_directory(node), &path) || fail_memory(fault))
		folder = folder_open(errand, (const char *)path.data, fault);
	buffer_free(&path);
	return folder;
}

static bool add_filter(struct errand *errand, const struct node *query, struct filters *filters,
		       struct fault *fault)
{
	if (!filters_add(errand, filters, query->name, fault))
		return false;

	const struct query_options *options = filter_options(&filters->at[filters->count - 1]);
	if (!options->best || options->max_distance == 0)
		return true;

	struct folder *folder = place_folder(errand, query, fault);
	bool narrowed = folder && best_narrow(errand, filters, folder, fault);
	shared_release(folder);
	return narrowed;
}

/* Recurses once for each query, so that the outermost comes first. */
bool place_add_filters(struct errand *errand, const struct node *node, struct place *place,
		       struct fault *fault)
{
	if (!node->queries)
		return true;
	while (node->kind != NODE_QUERY)
		node = node->parent;
	return place_add_filters(errand, node->parent, place, fault) &&
	       add_filter(errand, node, &place->filters, fault);
}

bool place_open(struct errand *errand, const struct node *node, struct place *place,
		struct fault *fault)
{
	*place = (struct place){.folder = place_folder(errand, node, fault)};
	return place->folder && place_add_filters(errand, node, place, fault);
}

void place_close(const struct errand *errand, struct place *place)
{
	filters_close(errand, &place->filters);
	shared_release(place->folder);
}
