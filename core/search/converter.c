#include "search/converter.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "format/speller.h"
#include "text/fasta.h"

enum {
	STAGE_BYTES = 64 * KIB,
};

/* What one step has made and the next has yet to take. */
struct stage {
	const uint8_t *bytes;
	uint8_t *widths;
	size_t left;
	bool is_last;
};

/* source -> chunk -> speller -> `decoded` -> transcoder -> `transcoded` -> fasta */
struct converter {
	struct source *source;
	struct search_stats *stats;
	struct fault fault; /* the source's, held back until all before it has gone through */
	struct chunk chunk;
	size_t taken;
	struct speller *speller;
	struct stage decoded, transcoded;
	struct transcoder *transcoder; /* NULL for FASTA in plain bytes */
	bool joins, wants_offsets;
	struct fasta fasta;

	uint8_t spelled[STAGE_BYTES + SPELLER_SLACK];
	uint8_t transcoded_bytes[STAGE_BYTES], transcoded_widths[STAGE_BYTES];
	alignas(max_align_t) uint8_t chunk_data[CHUNK_ROOM];
};

struct converter *converter_new(struct source *source, struct chunk *first, const void *data,
				const struct text_traits *traits,
				const struct search_request *request, struct fault *fault)
{
	const struct query_options *options = query_options(request->query);
	struct converter *converter = malloc(sizeof *converter);

	if (!converter) {
		fail_memory(fault);
		return NULL;
	}
	memset(converter, 0, offsetof(struct converter, spelled));
	converter->source = source;
	converter->stats = request->stats;
	converter->chunk = *first;
	memcpy(converter->chunk_data, data, first->count << (first->dictionary != NULL));
	first->dictionary = NULL;
	converter->joins = options->dna;
	converter->wants_offsets =
		request->goal == GOAL_ENDS ||
		(request->true_offsets && request->goal >= GOAL_LINES && !options->dna);
	converter->fasta.tracks_offsets = converter->wants_offsets;
	if (text_is_direct(traits) && !traits->mark_bytes)
		return converter;
	converter->transcoder = transcoder_new(traits, options->encoding, fault);
	if (converter->transcoder)
		return converter;
	converter_free(converter);
	return NULL;
}

void converter_free(struct converter *converter)
{
	if (!converter)
		return;
	dictionary_release(converter->chunk.dictionary);
	speller_free(converter->speller);
	if (converter->transcoder)
		transcoder_free(converter->transcoder);
	free(converter);
}

bool converter_keeps_widths(const struct converter *converter)
{
	return converter->wants_offsets && !converter->joins;
}

unsigned converter_skipped(const struct converter *converter)
{
	return converter->transcoder ? transcoder_skipped(converter->transcoder) : 0;
}

static size_t spell(struct converter *converter)
{
	if (!converter->speller)
		converter->speller = speller_new();
	if (!converter->speller) {
		fail_memory(&converter->fault);
		converter->chunk.last = true;
		converter->taken = converter->chunk.count;
		return 0;
	}
	speller_load(converter->speller, converter->chunk.dictionary);

	size_t length = speller_run(converter->speller, (const uint16_t *)converter->chunk_data,
				    &converter->taken, converter->chunk.count, converter->spelled,
				    STAGE_BYTES);
	if (converter->stats)
		converter->stats->bytes_decoded += length;
	return length;
}

static bool chunk_is_used_up(const struct converter *converter)
{
	return converter->taken == converter->chunk.count && !converter->decoded.left;
}

static void refill_decoded(struct converter *converter)
{
	struct chunk *chunk = &converter->chunk;

	if (converter->decoded.left || converter->decoded.is_last)
		return;
	if (chunk->dictionary) {
		converter->decoded.bytes = converter->spelled;
		converter->decoded.left = spell(converter);
	} else {
		converter->decoded.bytes = converter->chunk_data;
		converter->decoded.left = chunk->count - converter->taken;
		converter->taken = chunk->count;
	}
	converter->decoded.is_last = chunk->last && converter->taken == chunk->count;
}

/* Runs the transcoder once, into the job's output. Returns whether the text has ended. */
static bool transcode(struct converter *converter, struct transcoding *job)
{
	struct stage *decoded = &converter->decoded;

	job->in = decoded->bytes;
	job->in_left = decoded->left;
	job->in_ends = decoded->is_last;
	bool ended = transcoder_run(converter->transcoder, job);
	decoded->bytes = job->in;
	decoded->left = job->in_left;
	return ended;
}

static void refill_transcoded(struct converter *converter)
{
	uint8_t *widths = converter->wants_offsets ? converter->transcoded_widths : NULL;
	struct transcoding job = {
		.out = converter->transcoded_bytes, .widths = widths, .out_left = STAGE_BYTES};

	if (converter->transcoded.left || converter->transcoded.is_last)
		return;
	bool ended = transcode(converter, &job);
	converter->transcoded = (struct stage){converter->transcoded_bytes, widths,
					       STAGE_BYTES - job.out_left, ended};
}

static bool join(struct converter *converter, struct transcoding *job, struct buffer *landmarks)
{
	struct stage *stage = converter->transcoder ? &converter->transcoded : &converter->decoded;

	if (converter->transcoder)
		refill_transcoded(converter);
	job->in = stage->bytes;
	job->in_left = stage->left;
	job->widths = stage->widths;
	fasta_join(&converter->fasta, job, landmarks);
	*stage = (struct stage){job->in, job->widths, job->in_left, stage->is_last};
	return stage->is_last && !stage->left;
}

bool converter_next(struct converter *converter, struct portion *portion, size_t limit,
		    struct chunk *chunk, struct fault *fault)
{
	const size_t room = MIN(limit + TRANSCODER_ROOM, (size_t)CHUNK_MAX);
	struct transcoding job = {.out = portion_chunk(portion), .out_left = room};

	*chunk = (struct chunk){.last = true};
	if (converter_keeps_widths(converter) && !(job.widths = portion_chunk_widths(portion)))
		return fail_memory(fault);
	if (chunk_is_used_up(converter) && !converter->chunk.last) {
		dictionary_release(converter->chunk.dictionary);
		converter->taken = 0;
		source_next(converter->source, converter->chunk_data, limit, &converter->chunk,
			    &converter->fault);
	}

	/* Headers may yield nothing, so the rounds are counted too. A pipe is not read twice. */
	for (size_t rounds = 0; rounds < 2 * CHUNK_MAX / STAGE_BYTES; rounds++) {
		refill_decoded(converter);
		chunk->last = converter->joins ? join(converter, &job, &portion->landmarks)
					       : transcode(converter, &job);
		if (chunk->last || job.out_left < TRANSCODER_ROOM || chunk_is_used_up(converter) ||
		    !fasta_has_room(&portion->landmarks))
			break;
	}
	chunk->count = room - job.out_left;
	if (portion->landmarks.failed) {
		*chunk = (struct chunk){.last = true};
		return fail_memory(fault);
	}
	if (!chunk->last || converter->fault.kind == FAULT_NONE)
		return true;
	*fault = converter->fault;
	return false;
}
