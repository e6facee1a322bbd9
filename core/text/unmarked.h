/* Telling UTF-16 that has no byte-order mark from binary data. */
#pragma once

#include "base/common.h"

bool looks_like_utf16(const uint8_t *head, size_t length, bool big_endian);

/* The ASCII controls that texts do not use: all but BEL to CR, SUB and ESC. */
static inline bool is_odd_control(uint32_t character)
{
	return character < '\a' ||
	       (character > '\r' && character < ' ' && character != 0x1a && character != 0x1b);
}
