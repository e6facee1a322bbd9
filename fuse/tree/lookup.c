#include "tree/lookup.h"

#include <stdlib.h>
#include <string.h>

#include "query/sift.h"
#include "source/names.h"
#include "tree/attributes.h"
#include "tree/directory.h"
#include "tree/place.h"
#include "tree/virtual.h"

enum {
	/* For an entry that changes while it is looked at. */
	ATTEMPTS = 8,
};

struct candidate {
	struct node *node;
	const char *name; /* for that node */
	char stored[NAME_ROOM];
};

static bool check_query(const struct errand *errand, const struct node *parent, const char *name,
			struct fault *fault)
{
	struct filters filters = {0};

	if (parent->queries == FILTERS_MAX)
		return fail(fault, FAULT_REFUSED, "queries can be nested only %d deep",
			    FILTERS_MAX);
	bool valid = filters_add(errand, &filters, name, fault);
	filters_close(errand, &filters);
	return valid;
}

static bool check_errors(struct errand *errand, const struct node *parent, struct fault *fault)
{
	struct directory *directory = directory_list(errand, parent, fault);
	bool listed = directory && (directory->has_errors || fail_errno(fault, ENOENT));

	shared_release(directory);
	return listed;
}

static bool find_virtual(struct errand *errand, const char *name, struct candidate *candidate,
			 struct fault *fault)
{
	struct node *node = candidate->node;
	enum node_kind kind;

	if (!virtual_kind(node->parent, name, &kind))
		return fail_errno(fault, ENOENT);
	node->kind = kind;
	candidate->name = name;
	return (kind != NODE_QUERY || check_query(errand, node->parent, name, fault)) &&
	       (kind != NODE_ERRORS || check_errors(errand, node->parent, fault)) &&
	       attributes_of_virtual(errand, name, node, fault);
}

/* A file that could not be searched gives the reason, so as not to pass for one without a match. */
static bool check_in_result(struct errand *errand, const struct node *parent, struct place *place,
			    struct entry entry, struct fault *fault)
{
	if (entry.type == S_IFLNK)
		return fail_errno(fault, ENOENT);
	if (!place_add_filters(errand, parent, place, fault))
		return false;

	struct listing one = {.entries = &entry, .count = 1};
	struct finding *found = sift(errand, &place->filters, place->folder, &one, fault);
	if (!found)
		return false;
	struct finding finding = *found;
	free(found);

	bool is_open = finding.trouble && (entry.type == S_IFREG || finding.incomplete);
	return finding.matches || fail_errno(fault, is_open ? finding.trouble : ENOENT);
}

static bool find_in_place(struct errand *errand, struct place *place, const char *name,
			  struct candidate *candidate, struct fault *fault)
{
	struct node *node = candidate->node;
	const char *stored = candidate->name = candidate->stored;
	struct item item;
	bool leads_on;

	if (!name_to_stored(errand, place->folder, name, candidate->stored, &item, fault))
		return fault->errnum == ENOENT && find_virtual(errand, name, candidate, fault);
	if (!folder_leads_on(errand, place->folder, stored, &item, &leads_on, fault))
		return false;
	node->shortened = strcmp(name, stored) != 0;

	struct entry entry = {.name = name,
			      .stored = stored,
			      .type = leads_on ? S_IFDIR : item.status.st_mode & S_IFMT};
	return (!node->parent->queries ||
		check_in_result(errand, node->parent, place, entry, fault)) &&
	       attributes_of_entry(errand, place->folder, stored, &item, leads_on, node, fault);
}

static bool find(struct errand *errand, const char *name, struct candidate *candidate,
		 struct fault *fault)
{
	const struct node *parent = candidate->node->parent;

	if (parent->kind == NODE_QUERIES)
		return find_virtual(errand, name, candidate, fault);

	struct place place = {.folder = place_folder(errand, parent, fault)};
	bool found = place.folder && find_in_place(errand, &place, name, candidate, fault);
	place_close(errand, &place);
	return found;
}

struct node *lookup(struct errand *errand, struct nodes *nodes, struct node *parent,
		    const char *name, struct stat *status, struct fault *fault)
{
	struct node like;
	struct candidate candidate = {.node = &like};

	for (int attempt = 1;; attempt++) {
		like = (struct node){.parent = parent};
		if (find(errand, name, &candidate, fault))
			break;
		if (fault->errnum != ESTALE || attempt == ATTEMPTS)
			return NULL;
	}
	*status = node_status(&like);
	/* A directory stays one node as it changes, since it may be somebody's current one. */
	if (S_ISDIR(like.mode))
		like.size = 0;

	struct node *node = nodes_get(nodes, &like, candidate.name);
	if (!node)
		fail_memory(fault);
	return node;
}
