/* A file's content at any offset. */
#pragma once

#include "format/source.h"

/*
 * What one pass over a file learns: its size, any damage, and places to seek to. It is shared by
 * reference among the readers of one version of a file, and may be cached after they close. Its
 * memory is bounded whatever the file's size.
 */
struct survey;

/*
 * Surveys a whole input, which must not be a pipe. Damage and unsupported formats are findings, not
 * failures. Phrases are measured without being decoded.
 */
struct survey *survey_input(struct input *input, struct decoding decoding,
			    const atomic_bool *cancel, struct fault *fault);
struct survey *survey_hold(struct survey *survey);
void survey_release(struct survey *survey);

enum format survey_format(const struct survey *survey);
/* The bytes that can be read: all of them, or those before the damage. */
uint64_t survey_size(const struct survey *survey);
/* Why nothing can be read past that size, or NULL for a sound file. */
const struct fault *survey_damage(const struct survey *survey);
size_t survey_memory(const struct survey *survey);

/* Any number of threads may use one reader. It takes its working memory when first read. */
struct reader;

/* Holds the survey. The input must outlive the reader. */
struct reader *reader_open(struct input *input, struct survey *survey, struct fault *fault);
void reader_close(struct reader *reader);
struct survey *reader_survey(const struct reader *reader);
/* Gives back the working memory of an idle reader, which stays usable. */
void reader_trim(struct reader *reader);

/*
 * Reads `count` bytes, or all that survey_size() leaves. Fails, and never makes bytes up, when the
 * input turns out to differ from what was surveyed.
 */
bool reader_read(struct reader *reader, uint64_t offset, void *out, size_t count, size_t *got,
		 const atomic_bool *cancel, struct fault *fault);

/*
 * For a source on part of a .Z or LZ78 file: as source_next(), the next chunk of the content from
 * `*offset` up to `end`. Advances `*offset`. Phrases that those two cut come as byte codes.
 */
bool reader_phrases(struct reader *reader, uint64_t *offset, uint64_t end, uint16_t *codes,
		    size_t limit, struct chunk *chunk, struct fault *fault);
