/* A case in words, for the report of a failure. */
#pragma once

#include "format/fixtures.h"
#include "search/trial.h"

/* As flags of lzfs-grep, as far as they go. */
void describe_options(struct buffer *out, const struct query_options *options);
void describe_setting(struct buffer *out, const struct setting *setting);
void describe_fixture(struct buffer *out, const struct fixture *fixture);
/* As a shell word, $'...', cut short if it is long. */
void describe_bytes(struct buffer *out, const void *bytes, size_t length);
