/*
 * Keeps a sequential reader on one thread. The kernel asks for the next part of a file while the
 * last is still being decoded. Two threads on that are slower than one, since each part then needs
 * tables that lie in the other processor's cache.
 */
#pragma once

#include "serve/question.h"

struct relay;

/* NULL when memory is short. */
struct relay *relay_new(void);
void relay_free(struct relay *relay);

/*
 * As request_answer(), for a read of an open file. If another thread is reading the part just
 * before, it is left to that one.
 */
void relay_read(struct relay *relay, fuse_req_t request, const struct question *question);
