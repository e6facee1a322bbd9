/* One pass over the files with one query. A search has one, or with --best, two. */
#pragma once

#include "output.h"

struct pass {
	const struct settings *settings;
	const struct query *query;
	struct pool *pool;
	struct workers workers;
	struct output output;
	/* Set in the first pass of --best, which prints nothing and leaves its findings there. */
	struct ledger *ledger;

	atomic_bool stop;
	atomic_bool selected, troubled;
};

/* Searches the source's files and prints in their order. Trouble is reported and noted. */
void pass_run(struct pass *pass, struct job_source *source);
void pass_fail(struct pass *pass, const struct fault *fault);

/* A job as it runs. */
struct task {
	struct pass *pass;
	struct job *job;
	struct batch_turn *turn;
	unsigned lane;
};

/* Runs a tar file's members as a part of its task. A null pool searches them one by one. */
void pass_run_members(const struct task *tar, struct job_source *members, struct pool *pool);
