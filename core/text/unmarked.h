/* Telling UTF-16 that has no byte-order mark from binary data. */
#pragma once

#include "base/common.h"

bool looks_like_utf16(const uint8_t *head, size_t length, bool big_endian);

/* The bytes that are control characters which texts do not use, NUL aside. */
size_t count_odd_controls(const uint8_t *head, size_t length);
