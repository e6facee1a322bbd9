#include "query/best.h"

#include "query/scan.h"
#include "support/clock.h"

struct least {
	uint32_t distance;
	int64_t as_of;
};

struct measuring {
	struct scan scan;
	struct least least;
	bool incomplete;
};

static bool visit_file(struct scan *scan, struct visit *visit, struct fault *fault)
{
	unsigned last = scan->filters->count - 1;
	struct verdict verdict = {0};
	bool passes;

	if (!trial_passes(&visit->trial, last, &passes, fault) ||
	    (passes && !trial_judge(&visit->trial, last, GOAL_LEAST, &verdict, fault)))
		return false;
	visit->step->finding.matches = verdict.matches;
	visit->step->distance = verdict.least_distance;
	return true;
}

static bool finish(struct scan *scan, struct step *step)
{
	struct measuring *measuring = CONTAINER_OF(scan, struct measuring, scan);

	if (step->finding.matches)
		measuring->least.distance = MIN(measuring->least.distance, step->distance);
	measuring->incomplete |= !trouble_lasts(&step->trouble);
	return measuring->least.distance > 0;
}

static bool measure(struct measuring *measuring, struct folder *folder, struct fault *fault)
{
	struct errand *errand = measuring->scan.walk.errand;
	uint64_t searched_before = errand->progress.files;
	struct listing listing;

	measuring->least = (struct least){UINT32_MAX, clock_now()};
	if (!errand_may_linger(errand, fault) ||
	    !listing_read(errand, folder, FOR_READING, &listing, fault))
		return false;
	bool measured = scan_run(&measuring->scan, folder, &listing, fault);
	listing_free(&listing);
	/*
	 * A walk that searched nothing cannot be made faster. Unless it counts from its end, a huge
	 * tree is walked again for every name that is looked up in it.
	 */
	if (errand->progress.files == searched_before)
		measuring->least.as_of = clock_now();
	return measured;
}

bool best_narrow(struct errand *errand, struct filters *filters, struct folder *folder,
		 struct fault *fault)
{
	static const struct cache_kind least_distances = {0};
	struct cache *cache = errand->volume->cache;
	struct result_key room = result_key(errand, filters, &folder->version);
	struct cache_key key = {&least_distances, &room, sizeof room};
	struct measuring measuring = {.scan = {.walk = {.errand = errand, .order = FOR_READING},
					       .filters = filters,
					       .visit = visit_file,
					       .finish = finish}};

	if (!cache_get(cache, key, &measuring.least) ||
	    clock_now() - measuring.least.as_of >= CACHE_KEEPS) {
		if (!measure(&measuring, folder, fault))
			return false;
		if (!measuring.incomplete)
			cache_put(cache, key, &measuring.least, sizeof measuring.least);
	}
	return filters_narrow(errand, filters, measuring.least.distance, fault);
}
