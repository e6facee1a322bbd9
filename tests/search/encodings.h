/* Test texts in other encodings. */
#pragma once

#include "base/buffer.h"
#include "reference/text.h"

/* Appends text in another encoding, both by their names in iconv. */
void append_converted(struct buffer *out, const char *to, const char *from, const void *text,
		      size_t length);
const char *encoding_name(enum reference_encoding encoding);
