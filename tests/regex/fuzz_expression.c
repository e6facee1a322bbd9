/*
 * The input is a byte of flags, a pattern, LF, a text and a byte of costs. Any pattern must be
 * compiled or refused, and run() must agree with trace().
 */
#include "match/regex/regex.h"
#include "support/must.h"

enum {
	RULE_BYTES = 2,
	TEXT_MAX = 256,
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static struct match_rules rules_from(uint8_t costs, uint8_t flags)
{
	bool hamming = flags & 16;

	return (struct match_rules){
		.max_distance = flags & 32 ? DISTANCE_NONE - 1 : costs & 7,
		.insertion = hamming ? DISTANCE_NONE : 1U + (costs >> 3 & 1),
		.deletion = hamming ? DISTANCE_NONE : 1U + (costs >> 4 & 3),
		.substitution = 1 + (costs >> 6),
		.word = (flags & 3) == 1,
		.whole_line = (flags & 3) == 2,
		.ignore_case = flags & 4,
		.bytes = flags & 8,
	};
}

static void compare(const struct matcher *matcher, const uint32_t *text, size_t length)
{
	void *state = or_abort(matcher->type->new_state(matcher));
	uint32_t distance[TEXT_MAX];
	traced_match best[TEXT_MAX];

	for (size_t i = 0; i < length; i++) {
		distance[i] = DISTANCE_NONE;
		best[i] = TRACE_NONE;
	}
	matcher->type->reset(state, CHARACTER_EDGE);
	matcher->type->run(state, text, length, distance);
	matcher->type->reset(state, CHARACTER_EDGE);
	matcher->type->trace(state, text, length, 0, best);
	for (size_t i = 0; i < length; i++) {
		size_t covered = i - (uint32_t)best[i];

		if (distance[i] != best[i] >> 32 ||
		    (distance[i] != DISTANCE_NONE && covered > matcher->longest) ||
		    (distance[i] == 0 && covered < matcher->shortest))
			abort();
	}
	matcher->type->free_state(state);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (size < RULE_BYTES)
		return 0;
	size -= RULE_BYTES;

	struct match_rules rules = rules_from(data[size + 1], data[0]);
	uint32_t *characters = NEW_ARRAY(uint32_t, size);
	size_t count = characters_decode(data + 1, size, rules.bytes, characters), length = count;
	struct fault fault;

	for (size_t i = count; i--;) {
		if (characters[i] == '\n') {
			characters[i] = CHARACTER_EDGE;
			length = i;
		}
	}

	struct matcher *matcher = regex_compile(characters, length, &rules, &fault);
	if (matcher) {
		compare(matcher, characters + length, MIN(count - length, TEXT_MAX));
		matcher->type->free(matcher);
	} else if (fault.kind != FAULT_REFUSED) {
		abort();
	}
	free(characters);
	return 0;
}
