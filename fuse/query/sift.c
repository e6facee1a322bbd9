/*
 * What is found for each directory on the way is kept for a moment. A recursive listing asks for
 * those directories next, and would otherwise walk each once for every level above it.
 */
#include "query/sift.h"

#include <stdlib.h>

#include "query/scan.h"
#include "support/clock.h"

struct sifting {
	struct scan scan;
	struct finding *findings;
	struct buffer entered; /* a finding for each directory that is yet to be left */
};

static const struct cache_kind directory_findings = {0};

static struct cache_key make_key(const struct scan *scan, const struct version *directory,
				 struct result_key *key)
{
	*key = result_key(scan->walk.errand, scan->filters, directory);
	return (struct cache_key){&directory_findings, key, sizeof *key};
}

static bool is_fresh(const struct finding *finding)
{
	return clock_now() - finding->as_of < CACHE_KEEPS;
}

static bool recall(struct walk *walk, const struct version *directory, struct finding *finding)
{
	struct result_key room;
	struct cache_key key = make_key(CONTAINER_OF(walk, struct scan, walk), directory, &room);
	struct finding kept;

	if (!cache_get(walk->errand->volume->cache, key, &kept) || !is_fresh(&kept))
		return false;
	*finding = kept;
	return true;
}

static void keep(const struct scan *scan, const struct version *directory,
		 const struct finding *finding)
{
	struct result_key room;

	if ((finding->matches || !finding->incomplete) && is_fresh(finding))
		cache_put(scan->walk.errand->volume->cache, make_key(scan, directory, &room),
			  finding, sizeof *finding);
}

/* One match settles it, however long ago the rest was looked at. */
static void merge(struct finding *whole, const struct finding *part)
{
	if (whole->matches)
		return;
	if (part->matches) {
		*whole = *part;
		return;
	}
	whole->incomplete |= part->incomplete;
	whole->trouble = whole->trouble ? whole->trouble : part->trouble;
	whole->as_of = MIN(whole->as_of, part->as_of);
}

static struct finding *innermost(const struct sifting *sifting)
{
	return (struct finding *)(sifting->entered.data + sifting->entered.length) - 1;
}

static bool finish(struct scan *scan, struct step *step)
{
	struct sifting *sifting = CONTAINER_OF(scan, struct sifting, scan);
	struct finding *finding = &step->finding;

	if (step->trouble.kind) {
		finding->trouble = step->trouble.errnum;
		finding->incomplete |= !trouble_lasts(&step->trouble);
	}
	if (step->kind == STEP_ENTER)
		return buffer_append(&sifting->entered, finding, sizeof *finding);
	if (step->kind == STEP_LEAVE) {
		merge(finding, innermost(sifting));
		sifting->entered.length -= sizeof *finding;
		keep(scan, &step->version, finding);
	}
	merge(sifting->entered.length ? innermost(sifting) : &sifting->findings[step->top],
	      finding);
	return true;
}

struct finding *sift(struct errand *errand, const struct filters *filters, struct folder *folder,
		     const struct listing *entries, struct fault *fault)
{
	struct sifting sifting = {
		.scan = {.walk = {.errand = errand, .order = FOR_READING, .recall = recall},
			 .filters = filters,
			 .first_match_only = true,
			 .visit = scan_try_filters,
			 .finish = finish},
		.findings = calloc(MAX(entries->count, 1), sizeof(struct finding)),
	};
	bool sifted = (sifting.findings || fail_memory(fault)) &&
		      scan_run(&sifting.scan, folder, entries, fault) &&
		      (!sifting.entered.failed || fail_memory(fault));

	buffer_free(&sifting.entered);
	if (sifted)
		return sifting.findings;
	free(sifting.findings);
	return NULL;
}

struct finding *sift_folder(struct errand *errand, const struct filters *filters,
			    struct folder *folder, struct listing *listing, struct fault *fault)
{
	if (!listing_read(errand, folder, FOR_READING, listing, fault))
		return NULL;

	struct finding *findings = sift(errand, filters, folder, listing, fault);
	if (!findings)
		listing_free(listing);
	return findings;
}
