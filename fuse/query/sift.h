/* Which of a folder's entries belong in a result. Each is searched only up to its first match. */
#pragma once

#include "query/filter.h"
#include "query/walk.h"

/* Gives a finding for each of `entries`, which are some of the folder's, to be freed. */
struct finding *sift(struct errand *errand, const struct filters *filters, struct folder *folder,
		     const struct listing *entries, struct fault *fault);

/* Lists a folder and sifts all of it. Leaves nothing to free on failure. */
struct finding *sift_folder(struct errand *errand, const struct filters *filters,
			    struct folder *folder, struct listing *listing, struct fault *fault);

/* Whether it belongs in LZFS-ERRORS. */
static inline bool finding_is_error(const struct finding *finding)
{
	return !finding->matches && finding->trouble;
}
