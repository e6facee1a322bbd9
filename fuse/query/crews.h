/*
 * Pools of threads, each lent to one scan at a time. With one pool for all, a small query's thread
 * could be drawn into a long one, and a report that nobody reads would hold everybody's helpers.
 */
#pragma once

#include "base/pool.h"

struct crews;

/* NULL when memory is short. */
struct crews *crews_new(unsigned threads);
void crews_free(struct crews *crews);

/* NULL, which is a pool of one, when all are out: the processors are busy enough by then. */
struct pool *crews_hire(struct crews *crews);
void crews_return(struct crews *crews, struct pool *pool);
