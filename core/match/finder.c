#include "match/finder.h"

#include <stdlib.h>
#include <string.h>

#include "match/engine/engine.h"

enum {
	/* Text is spelled and swept this much at a time, so that it stays in the cache. */
	WINDOW_STEP = 24 * KIB,
	/* Context, a step and lookahead, each of which may end with the longest phrase. */
	WINDOW_ROOM = SHARE_CARRY_MAX + WINDOW_STEP + 3 * PHRASE_MAX + MATRIX_PADDING,
	/* How far to spell in search of an LF, before measuring the whole share is cheaper. */
	NEWLINE_SEARCH_BYTES = 16 * KIB,
	/* Flagged phrases this close are swept as one stretch. */
	GAP_SWEPT_OVER = 8,
};

struct handover {
	size_t overshoot;
	max_align_t snapshot[];
};

struct finder *finder_new(const struct query *query)
{
	struct finder *finder = malloc(sizeof *finder + WINDOW_ROOM);

	if (!finder)
		return NULL;
	memset(finder, 0, offsetof(struct finder, spelling));
	spelling_init(&finder->spelling);
	finder->query = query;
	if (sweeper_init(&finder->sweeper, query))
		return finder;
	free(finder);
	return NULL;
}

void finder_free(struct finder *finder)
{
	if (!finder)
		return;
	for (enum engine engine = ENGINE_PIECES; engine < ENGINE_COUNT; engine++) {
		if (finder->tables[engine])
			engine_type(engine)->free_tables(finder->tables[engine]);
	}
	spelling_destroy(&finder->spelling);
	ruler_free(finder->own_ruler);
	sweeper_destroy(&finder->sweeper);
	free(finder);
}

size_t finder_handover_size(const struct query *query)
{
	return sizeof(struct handover) + scanner_snapshot_size(query);
}

void finder_sweep_bytes(struct finder *finder, const struct share *window, uint64_t offset,
			struct tally *tally)
{
	if (!sweep(&finder->sweeper, window, offset, tally))
		finder->out_of_memory = true;
}

uint64_t finder_offset(const struct finder *finder, size_t index)
{
	return tally_keeps_hits(finder->job.tally) ? ruler_at_index(finder->ruler, index).offset
						   : 0;
}

static void spell(struct finder *finder, struct share *window, size_t *next, size_t to,
		  size_t enough)
{
	window->count +=
		spelling_write(&finder->spelling, next, to, finder->window + window->count, enough);
}

/* Returns where the stub is cut. */
static size_t add_stub(struct finder *finder, struct share *window, const struct stub *stub)
{
	memcpy(finder->window + window->count, stub->bytes, stub->length);
	window->count += stub->length;
	return window->count - stub->length + stub->cut;
}

/* Where the reach back from a phrase ends. An unbounded one stops at an LF or the share's start. */
static size_t first_of_context(const struct finder *finder, size_t index, size_t floor)
{
	const struct share *share = finder->job.share;
	struct reach_walk walk = reach_walk_start(&finder->query->reach);

	while (index > floor && reach_walk_phrase(&walk, share->dictionary, share->codes[--index]))
		;
	return index;
}

/* Starts the window with what lies before the stretch, and returns the window's offset. */
static uint64_t open_window(struct finder *finder, const struct stretch *stretch,
			    struct share *window)
{
	*window =
		(struct share){.bytes = finder->window, .opens_mid_line = stretch->opens_mid_line};
	if (stretch->lead) {
		window->begin = add_stub(finder, window, stretch->lead);
	} else if (!stretch->opens_mid_line) {
		for (size_t next = first_of_context(finder, stretch->from, 0);
		     next < stretch->from;)
			spell(finder, window, &next, stretch->from, WINDOW_STEP);
		window->begin = window->count;
	}
	return finder_offset(finder, stretch->from) - window->count;
}

/* Keeps only what the next window needs, and returns how much went. */
static size_t slide_window(struct finder *finder, struct share *window)
{
	size_t gone = window->closes_mid_line
			      ? window->end
			      : reach_back(&finder->query->reach, window->bytes, 0, window->end);

	memmove(finder->window, finder->window + gone, window->count - gone);
	window->begin = window->end - gone;
	window->count -= gone;
	window->opens_mid_line = window->closes_mid_line;
	return gone;
}

/* An ASCII byte joins nothing before it, so two of them show where a character ends. */
static bool has_lookahead(const struct share *window)
{
	return window->count >= window->end + LOOKAHEAD_BYTES ||
	       (window->count >= window->end + 3 &&
		(window->bytes[window->count - 1] | window->bytes[window->count - 2]) < 0x80);
}

static void close_window(struct finder *finder, const struct stretch *stretch, struct share *window)
{
	const struct share *share = finder->job.share;
	size_t next = stretch->to;

	window->closes_mid_line = stretch->closes_mid_line;
	if (stretch->trail) {
		window->end = add_stub(finder, window, stretch->trail);
		return;
	}
	window->end = window->count;
	while (next < share->count && !has_lookahead(window))
		spell(finder, window, &next, next + 1, 1);
	window->ends_text = share->ends_text && next == share->count;
}

void finder_sweep(struct finder *finder, const struct stretch *stretch)
{
	struct share window;
	uint64_t offset = open_window(finder, stretch, &window);
	size_t next = stretch->from;

	for (;;) {
		spell(finder, &window, &next, stretch->to, WINDOW_STEP);
		if (!finder_goes_on(finder))
			return;
		if (next == stretch->to)
			break;
		if (window.count <= window.begin + LOOKAHEAD_BYTES)
			continue;
		window.end = window.count - LOOKAHEAD_BYTES;
		window.closes_mid_line =
			!finder->query->reach.is_bounded || stretch->opens_mid_line;
		finder_sweep_bytes(finder, &window, offset, finder->job.tally);
		offset += slide_window(finder, &window);
	}
	close_window(finder, stretch, &window);
	finder_sweep_bytes(finder, &window, offset, finder->job.tally);
	finder->done = stretch->to;
}

static bool measure_share(struct finder *finder)
{
	if (!finder->own_ruler)
		finder->own_ruler = ruler_new();
	if (!finder->own_ruler) {
		finder->out_of_memory = true;
		return false;
	}
	ruler_measure(finder->own_ruler, finder->job.share);
	finder->ruler = finder->own_ruler;
	return true;
}

static bool holds_newline(struct finder *finder, size_t from, size_t to)
{
	for (size_t searched = 0, length; from < to && !finder->ruler; searched += length) {
		const uint8_t *phrase =
			share_phrase(finder->job.share, from, &finder->spelling.room, &length);

		if (memchr(phrase, '\n', length))
			return true;
		if (searched > NEWLINE_SEARCH_BYTES && !measure_share(finder))
			return false;
		from++;
	}
	return from < to && ruler_at_index(finder->ruler, from).newlines <
				    ruler_at_index(finder->ruler, to).newlines;
}

static void skip_to(struct finder *finder, size_t index)
{
	struct tally *tally = finder->job.tally;

	if (index <= finder->done)
		return;
	if (tally_wants_break(tally) && holds_newline(finder, finder->done, index))
		summary_add_break(&tally->summary);
	finder->done = index;
}

static bool is_pending(const struct finder *finder)
{
	return finder->pending_from < finder->pending_to;
}

static void sweep_pending(struct finder *finder)
{
	const struct share *share = finder->job.share;
	struct stretch stretch = {
		.from = finder->pending_from,
		.to = finder->pending_to,
		.opens_mid_line = share->opens_mid_line && finder->pending_from == share->begin,
		.closes_mid_line = share->closes_mid_line && finder->pending_to == share->end,
	};

	if (!is_pending(finder) || !finder_goes_on(finder))
		return;
	skip_to(finder, stretch.from);
	finder_sweep(finder, &stretch);
	finder->pending_from = finder->pending_to;
}

void finder_cover(struct finder *finder, size_t from, size_t to)
{
	const struct share *share = finder->job.share;

	to = MIN(to, share->end);
	from = MAX(from, MAX(finder->done, finder->pending_to));
	if (from >= to)
		return;
	/* An unbounded match needs its whole line, which may be too long to be mere context. */
	if (!finder->query->reach.is_bounded) {
		size_t floor = MAX(finder->done, finder->pending_to);

		from = first_of_context(finder, from, floor);
		from += from > floor;
	}
	if (!is_pending(finder) || from > finder->pending_to + GAP_SWEPT_OVER) {
		sweep_pending(finder);
		finder->pending_from = from;
	}
	finder->pending_to = to;
}

/* An end inside a cluster is found at the anchor of the end before it, maybe some phrases back. */
static size_t first_of_cluster(struct finder *finder, size_t index)
{
	const struct share *share = finder->job.share;
	size_t length;
	uint8_t first = *share_phrase(share, index, &finder->spelling.room, &length);

	for (size_t passed = 0; index > 0 && first >= 0x80 && passed < CLUSTER_BYTES;
	     passed += length)
		first = *share_phrase(share, --index, &finder->spelling.room, &length);
	return index - (index > 0 && finder->query->reach.spans_lines);
}

void finder_flag(struct finder *finder, size_t index)
{
	const struct share *share = finder->job.share;
	struct reach_walk walk = reach_walk_start(&finder->query->reach);
	size_t to = index + 1;

	/* What is pending then reaches to a line's end already, unless that is in this phrase. */
	if (!finder->query->reach.is_bounded && is_pending(finder) && to < finder->pending_to)
		return;
	while (to < share->end && reach_walk_phrase(&walk, share->dictionary, share->codes[to++]))
		;
	finder_cover(finder, first_of_cluster(finder, index), to);
}

void finder_settle(struct finder *finder, size_t index)
{
	sweep_pending(finder);
	if (finder_goes_on(finder))
		skip_to(finder, index);
}

void finder_begin(struct finder *finder, const struct assignment *job)
{
	const struct share *share = job->share;
	const struct handover *handover = job->handover;

	finder->job = *job;
	finder->sweeper.halt = job->halt;
	finder->sweeper.cost = 0;
	finder->out_of_memory = false;
	finder->done = finder->pending_from = finder->pending_to = share->begin;
	spelling_begin(&finder->spelling, share);
	finder->ruler = job->ruler;
	if (share->opens_mid_line) {
		scanner_load(finder->sweeper.scanner, handover->snapshot);
		finder->sweeper.overshoot = handover->overshoot;
	}
}

bool finder_finish(struct finder *finder)
{
	const struct share *share = finder->job.share;
	struct handover *handover = finder->job.handover;

	if (share->dictionary)
		finder_settle(finder, share->end);
	else
		finder_sweep_bytes(finder, share, 0, finder->job.tally);
	if (share->closes_mid_line && finder_goes_on(finder)) {
		scanner_save(finder->sweeper.scanner, handover->snapshot);
		handover->overshoot = finder->sweeper.overshoot;
	}
	return !finder->out_of_memory && !finder->job.tally->hits.failed;
}
