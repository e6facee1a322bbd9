/*
 * Turns a text into what matchers take: UTF-8 without a byte-order mark, in which lines end at LF
 * or CRLF. What is not valid in its encoding becomes U+FFFD, and the text goes on.
 */
#pragma once

#include "text/traits.h"

struct transcoder;

/* Refuses a name that iconv does not know. */
bool encoding_check(const char *name, struct fault *fault);

struct transcoder *transcoder_new(const struct text_traits *traits, const char *encoding,
				  struct fault *fault);
void transcoder_free(struct transcoder *transcoder);

struct transcoding {
	const uint8_t *in;
	size_t in_left;
	bool in_ends; /* the text ends with this input */

	uint8_t *out;
	/*
	 * NULL, or one for each byte of `out`: the input bytes that it stands for. Up to any
	 * character's end they add up to its offset in the input, less transcoder_skipped().
	 */
	uint8_t *widths;
	size_t out_left;
};

enum {
	/* With this much room, a call that has input makes progress. */
	TRANSCODER_ROOM = 64,
};

/*
 * Advances the pointers. It keeps an unfinished character itself, so it stops only when the input
 * is used up or less than TRANSCODER_ROOM is left. Returns true once the text's end has been put
 * out.
 */
bool transcoder_run(struct transcoder *transcoder, struct transcoding *job);
/* The bytes of the mark before the first character; known once there is any output. */
unsigned transcoder_skipped(const struct transcoder *transcoder);
