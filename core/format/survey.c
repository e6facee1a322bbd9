#include "format/survey.h"

#include <stdlib.h>

#include "format/measure.h"

bool fail_changed(struct fault *fault)
{
	return fail(fault, FAULT_SYSTEM, "the file changed while it was being read");
}

void point_advance(struct point *point, const struct parser *parser, uint64_t bytes,
		   uint64_t fingerprint)
{
	if (!position_continues(point->position))
		point->origin = point->position;
	point->position = parser->at;
	point->block++;
	point->offset += bytes;
	point->fingerprint = fingerprint;
}

static bool add_point(struct survey *survey, const struct point *point, struct fault *fault)
{
	if (point->block % survey->stride)
		return true;
	if (survey->point_count == POINTS_MAX) {
		survey->stride *= 2;
		survey->point_count /= 2;
		for (size_t i = 0; i < survey->point_count; i++)
			survey->points[i] = survey->points[2 * i];
	}
	if (survey->point_count == survey->point_capacity) {
		size_t capacity = MAX(2 * survey->point_capacity, 1);
		struct point *points = realloc(survey->points, capacity * sizeof *points);

		if (!points)
			return fail_memory(fault);
		survey->points = points;
		survey->point_capacity = capacity;
	}
	survey->points[survey->point_count++] = *point;
	return true;
}

static bool measure_blocks(struct survey *survey, struct measure *measure, uint16_t *codes,
			   const atomic_bool *cancel, struct fault *fault)
{
	struct parser *parser = &survey->parser;
	struct point *point = &survey->end;

	point->position = parser->at;
	for (struct chunk chunk = {0}; !chunk.last;) {
		if (is_cancelled(cancel))
			return fail_cancelled(fault);
		if (!add_point(survey, point, fault))
			return false;

		bool sound = parser_next(parser, codes, BLOCK_CODES, &chunk, fault);
		if (!chunk.dictionary)
			return false;
		measure_load(measure, chunk.dictionary);
		dictionary_release(chunk.dictionary);
		point_advance(point, parser, measure_codes(measure, codes, chunk.count),
			      measure_fingerprint(measure, point->fingerprint, codes, chunk.count));
		survey->size = point->offset;
		if (!sound)
			return false;
	}
	return parser_check_size(parser, survey->size, fault);
}

static bool survey_phrases(struct survey *survey, struct intake *intake, enum simd simd,
			   const atomic_bool *cancel, struct fault *fault)
{
	struct measure *measure = measure_new();
	uint16_t *codes = malloc(BLOCK_ROOM * sizeof *codes);
	bool sound = parser_open(&survey->parser, intake, survey->format, simd, fault) &&
		     ((measure && codes) || fail_memory(fault)) &&
		     measure_blocks(survey, measure, codes, cancel, fault);

	parser_close(&survey->parser);
	free(codes);
	measure_free(measure);
	return sound;
}

static bool survey_foreign(struct survey *survey, struct intake *intake, const atomic_bool *cancel,
			   struct fault *fault)
{
	uint8_t *scratch = malloc(CHUNK_MAX);
	struct foreign *foreign = NULL;

	survey->foreign_points = foreign_points_new();
	if (scratch && survey->foreign_points)
		foreign = foreign_open(intake->input, survey->format, intake->bytes, intake->length,
				       survey->foreign_points, fault);
	else
		fail_memory(fault);

	bool sound = foreign;
	while (sound && !foreign_ended(foreign)) {
		size_t got = 0;

		sound = is_cancelled(cancel)
				? fail_cancelled(fault)
				: foreign_read(foreign, scratch, CHUNK_MAX, &got, fault);
		survey->size += got;
	}
	foreign_close(foreign);
	free(scratch);
	return sound;
}

static bool survey_plain(struct survey *survey, struct input *input, struct fault *fault)
{
	uint8_t lost;
	size_t got;

	survey->size = input->size - input->cut;
	return !input->cut || input->read(input, survey->size, &lost, 1, &got, fault);
}

static bool survey_content(struct survey *survey, struct intake *intake, struct decoding decoding,
			   const atomic_bool *cancel, struct fault *fault)
{
	/* A file that is cut in its first bytes is still read up to there. */
	if (!intake_detect(intake, decoding.every_format, &survey->format, fault) &&
	    (fault->kind != FAULT_DAMAGED || survey->format != FORMAT_PLAIN || !intake->input->cut))
		return false;
	if (!format_check_supported(survey->format, fault))
		return false;
	if (format_has_phrases(survey->format))
		return survey_phrases(survey, intake, decoding.simd, cancel, fault);
	if (survey->format != FORMAT_PLAIN)
		return survey_foreign(survey, intake, cancel, fault);
	return survey_plain(survey, intake->input, fault);
}

struct survey *survey_input(struct input *input, struct decoding decoding,
			    const atomic_bool *cancel, struct fault *fault)
{
	struct survey *survey = malloc(sizeof *survey);
	struct intake intake;

	if (!survey) {
		fail_memory(fault);
		return NULL;
	}
	*survey = (struct survey){.references = 1, .stride = 1};

	bool done = intake_open(&intake, input, fault) &&
		    survey_content(survey, &intake, decoding, cancel, fault);
	if (!done && (fault->kind == FAULT_DAMAGED || fault->kind == FAULT_UNSUPPORTED)) {
		survey->damage = *fault;
		done = true;
	}
	/* A .Z file that shrank would pass for a sound one. */
	if (done && survey->format != FORMAT_PLAIN && intake.end < input->size &&
	    intake.fault.kind == FAULT_NONE)
		done = fail_changed(fault);
	intake_close(&intake);
	if (done)
		return survey;
	survey_release(survey);
	return NULL;
}

struct survey *survey_hold(struct survey *survey)
{
	if (survey)
		atomic_fetch_add_explicit(&survey->references, 1, memory_order_relaxed);
	return survey;
}

void survey_release(struct survey *survey)
{
	if (!survey || atomic_fetch_sub(&survey->references, 1) != 1)
		return;
	if (survey->foreign_points)
		foreign_points_free(survey->foreign_points);
	free(survey->points);
	free(survey);
}

enum format survey_format(const struct survey *survey)
{
	return survey->format;
}

uint64_t survey_size(const struct survey *survey)
{
	return survey->size;
}

const struct fault *survey_damage(const struct survey *survey)
{
	return survey->damage.kind == FAULT_NONE ? NULL : &survey->damage;
}

size_t survey_memory(const struct survey *survey)
{
	return sizeof *survey + survey->point_capacity * sizeof *survey->points +
	       (survey->foreign_points ? foreign_points_memory(survey->foreign_points) : 0);
}

const struct point *survey_point_before(const struct survey *survey, uint64_t offset)
{
	size_t low = 0, high = survey->point_count;

	while (high - low > 1) {
		size_t middle = low + (high - low) / 2;

		*(survey->points[middle].offset <= offset ? &low : &high) = middle;
	}
	return &survey->points[low];
}

bool survey_confirms(const struct survey *survey, const struct point *point)
{
	const struct point *known = &survey->end;

	if (point->block < known->block) {
		if (point->block % survey->stride)
			return true;
		known = &survey->points[point->block / survey->stride];
	}
	return point->offset == known->offset && point->fingerprint == known->fingerprint;
}
