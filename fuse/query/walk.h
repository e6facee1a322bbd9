/*
 * Goes through a tree depth first, a step at a time. Its stack is on the heap, and only the
 * innermost few folders stay open, so any depth will do.
 */
#pragma once

#include "source/listing.h"

enum step_kind {
	STEP_FILE,
	STEP_ENTER, /* a directory's steps follow, and then STEP_LEAVE */
	STEP_LEAVE,
	STEP_PASS, /* a directory that is not entered: it is known already, or there is trouble */
};

/* What is known of a file, or of all the files below a directory. */
struct finding {
	bool matches;
	bool incomplete; /* some were passed over, or failed in a way that may not last */
	int trouble;	 /* the errno of one that could not be searched, or 0 */
	int64_t as_of;	 /* when the source was first looked at for this */
};

struct step {
	enum step_kind kind;
	size_t top; /* which of the first entries it is, or is below */

	struct folder *folder;	/* that holds a file */
	const char *stored;	/* that file's name there */
	struct version version; /* of a directory that is left */

	struct fault trouble; /* FAULT_NONE if there is none */
	struct finding finding;
	uint32_t distance; /* for whoever visits the file */
	char path[];	   /* of shown names, from where the walk began */
};

void step_free(struct step *step);

struct walk {
	struct errand *errand;
	enum order order;
	/* Optional. True if it fills in the finding, and the directory need not be entered. */
	bool (*recall)(struct walk *walk, const struct version *directory, struct finding *finding);

	/* The walk's own; start them at zero. */
	struct buffer frames, shown_path, stored_path;
};

/* Covers `tops`, which are some of the folder's entries and stay the caller's. */
bool walk_begin(struct walk *walk, struct folder *folder, const struct listing *tops,
		struct fault *fault);
void walk_end(struct walk *walk);

/* Gives NULL at the end. Trouble with an entry is a step; only errand_must_end() is a failure. */
bool walk_next(struct walk *walk, struct step **step, struct fault *fault);
/* Passes over what is left below the current top entry. The steps that leave still come. */
void walk_prune(struct walk *walk);
