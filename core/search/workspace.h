/* The inside of a workspace. Its parts are made when first needed. */
#pragma once

#include "match/finder.h"
#include "search/report.h"
#include "search/splitter.h"

enum {
	/* Reading is done by one thread at a time, so more than these would only wait for it. */
	FILE_THREADS_MAX = 8,
	/* Shares differ in size, so each thread needs a second portion not to wait for its turn. */
	PORTIONS_MAX = 2 * FILE_THREADS_MAX,
};

struct workspace {
	const struct query *query;
	void *handover;
	struct finder *finders[FILE_THREADS_MAX]; /* the first is the calling thread's */
	struct portion *portions[PORTIONS_MAX];
	uint8_t *rooms[PORTIONS_MAX];
	struct splitter splitter;
	struct report report;
};

/* A portion that has been lent a room. NULL when memory is short. */
struct portion *workspace_portion(struct workspace *workspace, unsigned portion, unsigned room);
