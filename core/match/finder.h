/*
 * One thread's search of one share. An engine says which phrases may hold a match end; the finder
 * spells those out, with their surroundings, and sweeps them.
 */
#pragma once

#include "match/ruler.h"
#include "match/spelling.h"
#include "match/sweeper.h"

/* A share, and where its findings go. */
struct assignment {
	const struct share *share;
	struct tally *tally;
	struct ruler *ruler; /* has measured a share of phrases, if the tally keeps hits */
	/* The matchers' state where a share opens or closes in mid-line; finder_handover_size(). */
	void *handover;
	struct halt halt;
};

struct finder {
	const struct query *query;
	struct sweeper sweeper;
	void *tables[ENGINE_COUNT]; /* each engine's own, made when it first runs */

	struct assignment job;
	bool out_of_memory;

	size_t done;			 /* phrases before this have been swept or ruled out */
	size_t pending_from, pending_to; /* flagged, and waiting in case their neighbours are too */

	struct ruler *own_ruler;
	const struct ruler *ruler; /* NULL until one has measured this share */
	struct spelling spelling;
	uint8_t window[];
};

/* NULL when memory is short. */
struct finder *finder_new(const struct query *query);
void finder_free(struct finder *finder);
size_t finder_handover_size(const struct query *query);

/* Between these two, engines run on a share of phrases. A share of bytes needs none. */
void finder_begin(struct finder *finder, const struct assignment *job);
/* Returns false when memory was short. */
bool finder_finish(struct finder *finder);

static inline bool finder_goes_on(const struct finder *finder)
{
	return !finder->out_of_memory && !finder->job.tally->is_closed &&
	       !must_halt(&finder->job.halt);
}

/* What spelling and sweeping have cost so far in this share; see cost.h. */
static inline uint64_t finder_cost(const struct finder *finder)
{
	return finder->spelling.cost + finder->sweeper.cost;
}

/* A match may include a byte of this phrase, and end there or later. Flag in rising order. */
void finder_flag(struct finder *finder, size_t index);
/* A match may end anywhere in these phrases. */
void finder_cover(struct finder *finder, size_t from, size_t to);

/* The rest is for engines that find ends themselves. */

/* Deals with all that is flagged, and rules out what else lies before `index`. */
void finder_settle(struct finder *finder, size_t index);

/* The end or the start of a long phrase, which an engine has spelled without its middle. */
struct stub {
	const uint8_t *bytes;
	size_t length;
	size_t cut; /* the stretch begins or ends here; the rest is context or lookahead */
};

struct stretch {
	size_t from, to;
	/* Optional: of the phrase before `from`, and of the phrase at `to`. */
	const struct stub *lead, *trail;
	/* The scanner stands at its start already; it is to be left standing at its end. */
	bool opens_mid_line, closes_mid_line;
};

/* Spells and sweeps a stretch at once. */
void finder_sweep(struct finder *finder, const struct stretch *stretch);
/* Sweeps bytes that the engine has spelled, which start at `offset` in the share. */
void finder_sweep_bytes(struct finder *finder, const struct share *window, uint64_t offset,
			struct tally *tally);
/* Where a phrase starts in the share, if the tally keeps hits. */
uint64_t finder_offset(const struct finder *finder, size_t index);
