#include "search/workspace.h"

#include <stdlib.h>
#include <string.h>

struct portion *workspace_portion(struct workspace *workspace, unsigned portion, unsigned room)
{
	if (!workspace->portions[portion])
		workspace->portions[portion] = portion_new();
	if (!workspace->rooms[room])
		workspace->rooms[room] = portion_room_new();
	if (!workspace->portions[portion] || !workspace->rooms[room])
		return NULL;
	workspace->portions[portion]->room = workspace->rooms[room];
	return workspace->portions[portion];
}

struct workspace *workspace_new(const struct query *query)
{
	struct workspace *workspace = malloc(sizeof *workspace);

	if (!workspace)
		return NULL;
	memset(workspace, 0, offsetof(struct workspace, splitter));
	workspace->query = query;
	workspace->finders[0] = finder_new(query);

	workspace->handover = malloc(finder_handover_size(query));
	report_init(&workspace->report);
	splitter_init(&workspace->splitter,
		      workspace->finders[0] ? &workspace->finders[0]->spelling : NULL);
	if (workspace->finders[0] && workspace_portion(workspace, 0, 0) && workspace->handover)
		return workspace;
	workspace_free(workspace);
	return NULL;
}

void workspace_free(struct workspace *workspace)
{
	if (!workspace)
		return;
	for (size_t i = 0; i < FILE_THREADS_MAX; i++)
		finder_free(workspace->finders[i]);
	for (size_t i = 0; i < PORTIONS_MAX; i++) {
		portion_free(workspace->portions[i]);
		free(workspace->rooms[i]);
	}
	splitter_destroy(&workspace->splitter);
	report_destroy(&workspace->report);
	free(workspace->handover);
	free(workspace);
}
