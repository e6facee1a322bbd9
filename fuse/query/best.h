/* The option `best`. */
#pragma once

#include "query/filter.h"
#include "source/folder.h"

/*
 * Narrows the last filter to the least distance that occurs below a folder, among the files that
 * pass the filters before it.
 */
bool best_narrow(struct errand *errand, struct filters *filters, struct folder *folder,
		 struct fault *fault);
