/* One piece of work for one caller. Whatever touches the source takes one. */
#pragma once

#include "search/search.h"
#include "source/caller.h"
#include "source/volume.h"

enum {
	THREADS_MAX = 256,
};

struct progress {
	struct search_stats stats;
	_Atomic uint64_t files, bytes; /* that searches have begun on */
};

struct errand {
	const struct volume *volume;
	const struct caller *caller;
	/*
	 * It has a thread of its own. Any other errand is on a thread that reads requests, and
	 * gives up before slow work, to be run again as a job.
	 */
	bool patient;

	atomic_bool cancel;
	/* One for each file that is being searched, so that those can be cancelled singly too. */
	atomic_bool lane_cancel[THREADS_MAX];
	struct progress progress;
};

static inline void errand_cancel(struct errand *errand)
{
	atomic_store(&errand->cancel, true);
	for (unsigned lane = 0; lane < errand->volume->threads; lane++)
		atomic_store(&errand->lane_cancel[lane], true);
}

/* To be asked before slow work. */
static inline bool errand_may_linger(const struct errand *errand, struct fault *fault)
{
	return errand->patient || fail_errno(fault, EWOULDBLOCK);
}

static inline bool errand_needs_patience(const struct errand *errand, const struct fault *fault)
{
	return !errand->patient && fault->errnum == EWOULDBLOCK;
}

/* Whether a fault is the daemon's own, and so says nothing about the file at hand. */
static inline bool errand_must_end(const struct errand *errand, const struct fault *fault)
{
	return fault->kind == FAULT_CANCELLED || fault->errnum == ENOMEM ||
	       fault->errnum == EMFILE || fault->errnum == ENFILE ||
	       errand_needs_patience(errand, fault);
}
