/* Other programs, as makers of fixtures and as judges. */
#pragma once

#include "base/buffer.h"
#include "support/random.h"

/*
 * What a shell command prints, given this input. The caller frees it. With a null `status`, the
 * command must succeed.
 */
struct buffer filter_through(const char *command, const void *input, size_t length, int *status);

/* Lines of made-up words, which compress about as well as prose. */
struct buffer random_words(struct random *random, size_t length);

void assert_bytes_equal(const struct buffer *found, const void *expected, size_t length);
