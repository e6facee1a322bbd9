/*
 * The build with TSan puts this before every source. TSan's own memrchr() examines the whole range,
 * however near its end the byte is, which makes a report of many short lines quadratic.
 */
#pragma once

#include <string.h>

static inline void *plain_memrchr(const void *bytes, int byte, size_t length)
{
	for (const unsigned char *at = bytes; length--;) {
		if (at[length] == (unsigned char)byte)
			return (void *)(at + length);
	}
	return NULL;
}

#define memrchr plain_memrchr
