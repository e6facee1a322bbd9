/* The files that a command line names, and those below its directories, as jobs. */
#pragma once

#include <stdio.h>

#include "job.h"
#include "settings.h"

struct walk {
	struct job_source source;
	const struct settings *settings;
	size_t operands_taken;
	FILE *file_list;
	char *listed_name;
	size_t listed_room;

	struct walk_level *deepest;
	struct buffer path;
};

/* Fails when the list of files cannot be opened. Close it either way. */
bool walk_open(struct walk *walk, const struct settings *settings, struct fault *fault);
void walk_close(struct walk *walk);

/* The stored bytes of all the files, found by a walk of its own. False if they cannot be known. */
bool walk_measure(const struct settings *settings, const atomic_bool *cancel, uint64_t *total);

/* Applies --include and --exclude to a job's file, and says whether the job is wanted. */
bool job_passes_filter(struct job *job, const struct settings *settings, const char *name);
