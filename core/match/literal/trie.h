/*
 * One matcher for any number of literal patterns without edits, after Aho and Corasick. Its time
 * for each character does not grow with the number of patterns.
 */
#pragma once

#include "match/matcher.h"

/* With room for patterns of `characters` in all. NULL when memory is short. */
struct matcher *trie_new(const struct match_rules *rules, size_t characters);
void trie_add(struct matcher *matcher, const uint32_t *pattern, size_t length);
/* After the last pattern. Returns false when memory is short. */
bool trie_finish(struct matcher *matcher);
