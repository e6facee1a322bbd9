/*
 * A growing array of bytes; all zeros is an empty one. A failed allocation sticks in `failed`, so
 * a run of appends needs one check at its end.
 */
#pragma once

#include "base/common.h"

struct buffer {
	uint8_t *data;
	size_t length;
	size_t capacity;
	bool failed;
};

/* Makes room for `count` more bytes and returns where they go, or NULL. The length stays. */
uint8_t *buffer_reserve(struct buffer *buffer, size_t count);
bool buffer_append(struct buffer *buffer, const void *data, size_t count);
bool buffer_append_byte(struct buffer *buffer, uint8_t byte);
bool buffer_append_string(struct buffer *buffer, const char *string);
bool buffer_append_number(struct buffer *buffer, uint64_t number);
/* Leaves a NUL after the text, outside the length. */
bool buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);
void buffer_drop_front(struct buffer *buffer, size_t count);
void buffer_free(struct buffer *buffer);

static inline void buffer_clear(struct buffer *buffer)
{
	buffer->length = 0;
	buffer->failed = false;
}
