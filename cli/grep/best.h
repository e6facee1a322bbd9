/*
 * --best. A first pass finds each file's least distance and notes it in a ledger. The second takes
 * its jobs from the ledger: counts and names are there already, and lines are searched for again,
 * within the least distance of all, in the files that have it.
 */
#pragma once

#include "pass.h"

struct ledger {
	struct job_source source;
	struct pass *pass;
	struct spool entries;
	uint64_t read;
	struct outcome all;
};

void search_for_best(struct pass *pass, struct job_source *source);

/* A job's entry goes from the first to the second as its output would, and so keeps its order. */
void ledger_note(const struct task *task);
bool ledger_write(struct pass *pass, const uint8_t *data, size_t length);
