#include "match/literal/myers.h"

size_t myers_size(const struct equality *equality)
{
	return sizeof(struct myers) + equality->words * sizeof(struct myers_word);
}

void myers_init(struct myers *myers, const struct equality *equality, uint32_t length,
		uint32_t max_distance)
{
	*myers = (struct myers){equality, length, max_distance, 0};
}

static uint32_t cells_in(const struct myers *myers, uint32_t word)
{
	return MIN(myers->length - 64 * word, 64);
}

/* Each cell is one more than the cell above, as when nothing has been read. */
static struct myers_word rising_word(const struct myers *myers, uint32_t word, uint32_t above)
{
	return (struct myers_word){.rises = UINT64_MAX, .bottom = above + cells_in(myers, word)};
}

void myers_reset(struct myers *myers)
{
	myers->last_live = MIN(myers->max_distance, myers->length - 1) / 64;
	for (uint32_t i = 0; i <= myers->last_live; i++)
		myers->word[i] = rising_word(myers, i, 64 * i);
}

/* `carry` is how the cell above the word changed, -1 to 1. Returns the same for its last cell. */
ALWAYS_INLINE int advance(struct myers_word *word, uint64_t equal, int carry, unsigned last_cell)
{
	uint64_t grew = carry > 0, shrank = carry < 0;
	uint64_t vertical = equal | word->falls;
	uint64_t start = equal | shrank;
	uint64_t horizontal = (((start & word->rises) + word->rises) ^ word->rises) | start;
	uint64_t grows = word->falls | ~(horizontal | word->rises);
	uint64_t shrinks = word->rises & horizontal;
	int change = (int)(grows >> last_cell & 1) - (int)(shrinks >> last_cell & 1);

	grows = grows << 1 | grew;
	shrinks = shrinks << 1 | shrank;
	word->rises = shrinks | ~(vertical | grows);
	word->falls = grows & vertical;
	word->bottom += (uint32_t)change;
	return change;
}

static void run_one_word(struct myers *myers, const uint32_t *text, size_t count,
			 uint32_t *restrict distance)
{
	const struct equality *equality = myers->equality;
	const uint64_t *rows = equality->rows;
	const uint32_t narrow_count = equality->narrow_count, limit = myers->max_distance;
	const unsigned last_cell = myers->length - 1;
	const struct myers_word fresh = rising_word(myers, 0, 0);
	struct myers_word word = myers->word[0];

	for (size_t i = 0; i < count; i++) {
		if (UNLIKELY(word.bottom <= limit))
			distance[i] = MIN(distance[i], word.bottom);
		if (LIKELY(text[i] < narrow_count))
			advance(&word, rows[text[i]], 0, last_cell);
		else if (text[i] == CHARACTER_EDGE)
			word = fresh;
		else
			advance(&word, *equality_row(equality, text[i]), 0, last_cell);
	}
	myers->word[0] = word;
}

static void step_words(struct myers *myers, const uint64_t *equal)
{
	struct myers_word *word = myers->word;
	uint32_t live = myers->last_live;
	uint32_t was = word[live].bottom;
	int carry = 0;

	for (uint32_t i = 0; i < live; i++)
		carry = advance(&word[i], equal[i], carry, 63);
	carry = advance(&word[live], equal[live], carry, cells_in(myers, live) - 1);

	if (was <= myers->max_distance && live + 1 < myers->equality->words) {
		live++;
		word[live] = rising_word(myers, live, was);
		advance(&word[live], equal[live], carry, cells_in(myers, live) - 1);
	}
	/* Neighbouring cells differ by one at most, so such a word has none within the limit. */
	while (live > 0 && word[live].bottom >= myers->max_distance + cells_in(myers, live))
		live--;
	myers->last_live = live;
}

void myers_run(struct myers *myers, const uint32_t *text, size_t count, uint32_t *distance)
{
	const size_t last = myers->equality->words - 1;

	if (last == 0) {
		run_one_word(myers, text, count, distance);
		return;
	}
	for (size_t i = 0; i < count; i++) {
		if (myers->last_live == last && myers->word[last].bottom <= myers->max_distance)
			distance[i] = MIN(distance[i], myers->word[last].bottom);
		if (text[i] == CHARACTER_EDGE)
			myers_reset(myers);
		else
			step_words(myers, equality_row(myers->equality, text[i]));
	}
}
