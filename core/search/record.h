/*
 * The records of `.matches`, `.matches.json` and `LZFS-ERRORS`. Each call appends one line, and
 * returns false when memory is short.
 */
#pragma once

#include "base/buffer.h"
#include "search/search.h"

bool record_line(struct buffer *out, const char *path, const struct line *line);
bool record_binary(struct buffer *out, const char *path, uint32_t distance);
bool record_site(struct buffer *out, const char *path, const struct site *site);
bool record_fault(struct buffer *out, const char *path, const struct fault *fault);

bool record_line_json(struct buffer *out, const char *path, const struct line *line);
bool record_site_json(struct buffer *out, const char *path, const struct site *site);

/* Not a whole line: `text` with colons, percent signs and control characters percent-encoded. */
bool record_field(struct buffer *out, const void *text, size_t length);
