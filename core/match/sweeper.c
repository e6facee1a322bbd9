#include "match/sweeper.h"

#include <endian.h>
#include <string.h>

#include "match/cost.h"

enum {
	/* Below this, setting the matrix up costs more than it saves. */
	FILTERED_BYTES_MIN = 96,
	JUDGED_BYTES_MIN = 8 * KIB,
	UNFILTERED_SHARES = 15,
	/* Where one line matched the next may too, and early; what follows a match is wasted. */
	FIRST_STRIDE = 16,
};

/* One sweep. Places are anchors (see share.h), except the scanner's. */
struct pass {
	struct sweeper *sweeper;
	const struct reach *reach;
	struct text text;
	uint64_t base;
	struct tally *tally;
	size_t lag; /* from an anchor to its end */
	size_t begin;
	size_t end; /* one past the text, if the text's end is a line's end */

	size_t checked;	    /* every end before this has been found, */
	size_t breaks_told; /* and the tally knows of the LFs before this */
	size_t next_break;  /* the first LF from there on, once it has been sought */
	bool is_scanning;   /* the scanner has read on without a gap, up to `scanned` */
	size_t scanned, scanned_total;
	size_t stride; /* the most that it reads before its findings are looked at */
};

bool sweeper_init(struct sweeper *sweeper, const struct query *query)
{
	*sweeper = (struct sweeper){.query = query, .scanner = scanner_new(query)};
	return sweeper->scanner != NULL;
}

void sweeper_destroy(struct sweeper *sweeper)
{
	scanner_free(sweeper->scanner);
	projection_free(&sweeper->projection);
	buffer_free(&sweeper->marks);
}

/* The first LF that the tally has not been told of, or the end. */
static size_t next_break(struct pass *pass)
{
	const size_t from = pass->breaks_told, end = MIN(pass->end, pass->text.length);

	if (pass->next_break <= from) {
		const uint8_t *newline = memchr(pass->text.bytes + from, '\n', end - from);

		pass->next_break = newline ? (size_t)(newline - pass->text.bytes) : end;
	}
	return pass->next_break;
}

static void tell_breaks(struct pass *pass, size_t up_to)
{
	up_to = MIN(up_to, MIN(pass->end, pass->text.length));
	if (up_to <= pass->breaks_told)
		return;
	if (tally_wants_break(pass->tally) && next_break(pass) < up_to)
		summary_add_break(&pass->tally->summary);
	pass->breaks_told = up_to;
}

static void tell_ends(struct pass *pass)
{
	const struct scanner *scanner = pass->sweeper->scanner;

	for (size_t i = 0; i < scanner->batch.count; i++) {
		for (unsigned strand = 0; strand < scanner->query->strands; strand++) {
			size_t offset = scanner->batch.offset[i];
			uint32_t distance = scanner->distance[strand][i];

			if (distance == DISTANCE_NONE || offset < pass->lag)
				continue;
			tell_breaks(pass, offset - pass->lag);
			tally_end(pass->tally, (struct hit){pass->base + offset, distance, strand});
		}
	}
}

static void restart_scanner(struct pass *pass, size_t at)
{
	scanner_reset(pass->sweeper->scanner, CHARACTER_EDGE);
	pass->is_scanning = true;
	pass->scanned = at;
}

static void skip_settled_line(struct pass *pass)
{
	const size_t end = MIN(pass->end, pass->text.length);

	if (pass->reach->spans_lines || pass->scanned >= end)
		return;
	tell_breaks(pass, pass->scanned);
	if (!tally_line_is_settled(pass->tally))
		return;
	const size_t newline = next_break(pass);
	restart_scanner(pass, newline < end ? newline + 1 : pass->end);
	pass->stride = FIRST_STRIDE;
	pass->checked = MAX(pass->checked, pass->scanned);
}

static bool goes_on(const struct pass *pass)
{
	return !pass->tally->is_closed && !must_halt(&pass->sweeper->halt);
}

/* Brings the scanner up to a place, so that it knows of every match under way there. */
static void warm_up(struct pass *pass, size_t place)
{
	const size_t floor = pass->is_scanning ? pass->scanned : 0;

	if (!pass->is_scanning || floor < place) {
		size_t start = reach_back(pass->reach, pass->text.bytes, floor, place);

		if (!pass->is_scanning || start > floor)
			restart_scanner(pass, start);
		pass->scanned_total += place - start;
		pass->sweeper->cost += (place - start) * COST_CHARACTER;
	}
	/* No anchor comes before the text's first cluster, so the ends inside it are still due. */
	while (place && pass->scanned < place + pass->lag && goes_on(pass))
		pass->scanned = scanner_take(pass->sweeper->scanner, pass->text, pass->scanned,
					     place + pass->lag);
}

static void check(struct pass *pass, size_t from, size_t to)
{
	struct scanner *scanner = pass->sweeper->scanner;

	from = MAX(from, pass->checked);
	to = MIN(to, pass->end);
	if (from >= to)
		return;
	pass->sweeper->cost += COST_CHECK;
	warm_up(pass, from);
	pass->checked = to;
	pass->scanned_total += to - from;
	while (pass->scanned < to + pass->lag && goes_on(pass)) {
		pass->scanned = scanner_take(scanner, pass->text, pass->scanned,
					     MIN(to + pass->lag, pass->scanned + pass->stride));
		pass->sweeper->cost += scanner->batch.count * COST_CHARACTER;
		pass->stride = MIN(2 * pass->stride, (size_t)BATCH_CHARACTERS);
		if (scanner_found_any(scanner)) {
			tell_ends(pass);
			skip_settled_line(pass);
		}
	}
}

/* Checks every match that includes a byte from `first` to `last`. */
static void check_around(struct pass *pass, size_t first, size_t last)
{
	/* Then the line has been checked to its end, which is not worth finding again. */
	if (!pass->reach->is_bounded && pass->checked > MAX(last, pass->begin))
		return;
	size_t to = reach_forward(pass->reach, pass->text.bytes, last, pass->text.length);
	/* An end inside a cluster is found with the one before the cluster, so at its anchor. */
	check(pass, first - MIN(first, pass->lag), to < pass->text.length ? to : pass->end);
}

static void check_marks(struct pass *pass, const uint8_t *marks, size_t length,
			struct projection *projection)
{
	for (size_t at = 0; at <= length && goes_on(pass); at += 64) {
		uint64_t word;

		memcpy(&word, marks + at / 8, sizeof word);
		word = le64toh(word);
		if (length - at < 63)
			word &= (UINT64_C(2) << (length - at)) - 1;
		if (!word)
			continue;
		size_t first = at + (size_t)__builtin_ctzll(word) - 1;
		size_t last = at + 63 - (size_t)__builtin_clzll(word) - 1;
		if (projection) {
			first = projection_trace(projection, first);
			last = projection_trace(projection, last) + PROJECTION_GRAIN +
			       CLUSTER_BYTES;
			last = MIN(last, pass->text.length - 1);
		}
		check_around(pass, first, last);
	}
}

static bool check_filtered(struct pass *pass)
{
	struct sweeper *sweeper = pass->sweeper;
	const struct query *query = sweeper->query;
	struct text symbols = pass->text;
	struct projection *projection = NULL;

	if (!query->rules.bytes &&
	    projection_is_needed(symbols.bytes, symbols.length, pass->reach->spans_lines)) {
		projection = &sweeper->projection;
		if (!projection_make(projection, symbols.bytes, symbols.length))
			return false;
		symbols = (struct text){projection->symbols, projection->length};
	}

	const size_t mark_bytes = (symbols.length + MATRIX_PADDING) / 8;
	buffer_clear(&sweeper->marks);
	uint8_t *marks = buffer_reserve(&sweeper->marks, mark_bytes);
	if (!marks)
		return false;
	memset(marks, 0, mark_bytes);
	if (SELECT_KERNEL(matrix_mark, query->options.simd)(query->matrix, symbols.bytes,
							    symbols.length, marks, &sweeper->cost))
		check_marks(pass, marks, symbols.length, projection);
	if (pass->text.length >= JUDGED_BYTES_MIN &&
	    pass->scanned_total > pass->text.length / 8 * 7)
		sweeper->unfiltered_left = UNFILTERED_SHARES;
	return true;
}

static bool wants_filter(struct sweeper *sweeper, const struct share *window)
{
	if (!sweeper->query->matrix || window->end - window->begin < FILTERED_BYTES_MIN)
		return false;
	if (!sweeper->unfiltered_left)
		return true;
	sweeper->unfiltered_left--;
	return false;
}

bool sweep(struct sweeper *sweeper, const struct share *window, uint64_t base, struct tally *tally)
{
	const struct reach *reach = &sweeper->query->reach;
	const bool ends_unfinished_line = window->ends_text && window->end == window->count &&
					  window->count && window->bytes[window->count - 1] != '\n';
	struct pass pass = {
		.sweeper = sweeper,
		.reach = reach,
		.text = {window->bytes, window->count},
		.base = base,
		.tally = tally,
		.lag = reach->spans_lines,
		.begin = window->begin,
		.end = window->end + (ends_unfinished_line && !reach->spans_lines),
		.checked = window->begin,
		.breaks_told = window->begin,
		.stride = BATCH_CHARACTERS,
	};

	sweeper->cost += COST_SWEEP;
	if (window->opens_mid_line) {
		pass.is_scanning = true;
		pass.scanned = window->begin + sweeper->overshoot;
		check_around(&pass, window->begin, window->begin);
	}
	if (!wants_filter(sweeper, window))
		check(&pass, window->begin, pass.end);
	else if (!check_filtered(&pass))
		return false;
	if (window->closes_mid_line) {
		/* The needle of a match that ends further on may not have come yet. */
		warm_up(&pass, window->end);
		sweeper->overshoot = pass.scanned - window->end;
	}
	tell_breaks(&pass, window->end);
	return true;
}
