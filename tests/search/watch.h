/* Says which case was running when a test crashes, trips a sanitizer or hangs. */
#pragma once

#include "base/buffer.h"

/* The text is copied. The case has some minutes from now. */
void watch_case(const struct buffer *description);
void watch_end(void);
