#include "format/source.h"

#include <stdlib.h>

#include "format/foreign/foreign.h"
#include "format/parser.h"
#include "format/reader.h"

struct source {
	struct input *input;
	enum format format;
	bool (*next)(struct source *source, void *out, size_t limit, struct chunk *chunk,
		     struct fault *fault);
	uint64_t consumed;
	bool finished;

	struct intake intake;
	struct parser parser;
	struct foreign *foreign;
};

static bool next_plain(struct source *source, void *out, size_t limit, struct chunk *chunk,
		       struct fault *fault)
{
	chunk->count = intake_read(&source->intake, source->consumed, out, limit);
	source->consumed += chunk->count;
	chunk->last = source->consumed >= source->intake.end;
	return !chunk->last || intake_check(&source->intake, fault);
}

static bool next_parsed(struct source *source, void *out, size_t limit, struct chunk *chunk,
			struct fault *fault)
{
	bool sound = parser_next(&source->parser, out, limit, chunk, fault);

	source->consumed = MIN((source->parser.at.bit + 7) / 8, source->intake.end);
	return sound;
}

static bool next_foreign(struct source *source, void *out, size_t limit, struct chunk *chunk,
			 struct fault *fault)
{
	bool sound = foreign_read(source->foreign, out, limit, &chunk->count, fault);

	source->consumed = foreign_consumed(source->foreign);
	chunk->last = foreign_ended(source->foreign);
	return sound;
}

static bool next_borrowed(struct source *source, void *out, size_t limit, struct chunk *chunk,
			  struct fault *fault)
{
	const struct input *input = source->input;
	uint64_t offset = input->outer_offset + source->consumed;
	bool sound = reader_phrases(input->outer, &offset, input->outer_offset + input->size, out,
				    limit, chunk, fault);

	source->consumed = offset - input->outer_offset;
	return sound;
}

/* Whether the input is plain bytes inside a file that has phrases for them. */
static bool can_borrow(struct input *input, bool every_format, bool *borrow, struct fault *fault)
{
	uint8_t head[FORMAT_MAGIC_BYTES];
	size_t length;

	*borrow = false;
	if (!input->outer || !input->size ||
	    !format_has_phrases(survey_format(reader_survey(input->outer))))
		return true;
	if (!input->read(input, 0, head, sizeof head, &length, fault))
		return false;
	*borrow = format_detect(head, length, every_format) == FORMAT_PLAIN;
	return true;
}

static bool start(struct source *source, struct decoding decoding, struct fault *fault)
{
	struct intake *intake = &source->intake;
	bool borrow;

	if (!can_borrow(source->input, decoding.every_format, &borrow, fault))
		return false;
	source->next = borrow ? next_borrowed : next_plain;
	if (borrow)
		return true;
	if (!intake_open(intake, source->input, fault) ||
	    !intake_detect(intake, decoding.every_format, &source->format, fault) ||
	    !format_check_supported(source->format, fault))
		return false;
	if (source->format == FORMAT_PLAIN)
		return true;
	if (format_has_phrases(source->format)) {
		source->next = next_parsed;
		return parser_open(&source->parser, intake, source->format, decoding.simd, fault);
	}
	source->next = next_foreign;
	source->foreign = foreign_open(source->input, source->format, intake->bytes, intake->length,
				       NULL, fault);
	return source->foreign;
}

struct source *source_open(struct input *input, struct decoding decoding, struct fault *fault)
{
	struct source *source = malloc(sizeof *source);

	if (!source) {
		fail_memory(fault);
		return NULL;
	}
	*source = (struct source){.input = input, .format = FORMAT_PLAIN};
	if (start(source, decoding, fault))
		return source;
	source_close(source);
	return NULL;
}

void source_close(struct source *source)
{
	if (!source)
		return;
	foreign_close(source->foreign);
	parser_close(&source->parser);
	intake_close(&source->intake);
	free(source);
}

enum format source_format(const struct source *source)
{
	return source->format;
}

uint64_t source_consumed(const struct source *source)
{
	return source->consumed;
}

bool source_next(struct source *source, void *out, size_t limit, struct chunk *chunk,
		 struct fault *fault)
{
	*chunk = (struct chunk){.last = source->finished};
	if (source->finished)
		return true;

	bool sound = source->next(source, out, limit, chunk, fault);
	source->finished = chunk->last |= !sound;
	return sound;
}

bool source_seems_cut(const struct source *source)
{
	return parser_seems_cut(&source->parser);
}

bool source_check_size(const struct source *source, uint64_t size, struct fault *fault)
{
	return parser_check_size(&source->parser, size, fault);
}
