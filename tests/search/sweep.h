/* For tests whose query and text are written out: the search, in every way that it can be run. */
#pragma once

#include "format/fixtures.h"
#include "search/trial.h"

/* Options with one pattern, its K and any other fields. They last to the end of the block. */
#define SEEKING(string, ...)                                                   \
	(&(struct query_options){&(struct pattern){string, strlen(string)}, 1, \
				 .max_distance = __VA_ARGS__})

/* Appends a string so many times. */
void append_repeated(struct buffer *out, const char *string, size_t times);

/* Lines of random words over a few letters; `planted` is on about one line in twenty. */
struct buffer wordy_text(size_t size, const char *planted);

/* Asserts that the trial is right for this file with each engine and goal, and with threads. */
void sweep_file(struct trial trial, const struct buffer *file);

/* The same for a text as it is, as .Z and as LZ78. Returns the reference's answer. */
struct reference *sweep_text(const struct query_options *options, const struct buffer *text);
