/*
 * Myers' algorithm: a column of the edit-distance table as bit vectors of its differences, in as
 * many words as the pattern needs. With Ukkonen's cut-off, only the words that hold a cell within
 * the limit are worked on. It takes unit costs, and lets a match start and end anywhere.
 */
#pragma once

#include "match/literal/equality.h"

struct myers_word {
	uint64_t rises, falls; /* where a cell is one more, or one less, than the cell above */
	uint32_t bottom;       /* the value of the word's last cell */
};

/* Holds no pointer into itself, so it can be copied. */
struct myers {
	const struct equality *equality;
	uint32_t length, max_distance;
	uint32_t last_live;
	struct myers_word word[];
};

size_t myers_size(const struct equality *equality);
/* The pattern is not empty. */
void myers_init(struct myers *myers, const struct equality *equality, uint32_t length,
		uint32_t max_distance);
void myers_reset(struct myers *myers);
/* As run() in matcher.h. */
void myers_run(struct myers *myers, const uint32_t *text, size_t count, uint32_t *distance);
