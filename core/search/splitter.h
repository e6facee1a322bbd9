/* Cuts a file's text into portions, in order. This is the part of a search that one thread does. */
#pragma once

#include "search/converter.h"
#include "search/opening.h"

enum {
	/* An unbounded query carries a line this long to the next share; a longer one is handed
	 * over. */
	LINE_CARRY_MAX = 64 * KIB,
};

/* Kept from file to file. */
struct splitter {
	const struct search_request *request;
	struct source *source;
	struct converter *converter;
	struct opening_tools tools;
	uint64_t consumed;

	bool holds_first; /* chunk: read by splitter_open(), and in the first portion's room */
	struct chunk first;
	struct fault first_fault;
	unsigned mark_bytes, mark_left;

	/* The end of the portion before: context, then lookahead, at the arrays' ends. */
	size_t carry_context, carry_length;
	bool is_mid_line;
	uint8_t carry[SHARE_CARRY_MAX + PHRASE_MAX], carry_widths[SHARE_CARRY_MAX];
};

/* It borrows the spelling while it opens a file. */
void splitter_init(struct splitter *splitter, struct spelling *spelling);
void splitter_destroy(struct splitter *splitter);

/* Reads and judges the start. `portion` must be the first to go to splitter_next(). */
bool splitter_open(struct splitter *splitter, const struct search_request *request,
		   struct input *input, struct portion *portion, struct opening *opening,
		   struct fault *fault);
/* Also after splitter_open() has failed. */
void splitter_close(struct splitter *splitter);

/* A portion that ends the text is the last, and may carry a fault. */
void splitter_next(struct splitter *splitter, struct portion *portion);
