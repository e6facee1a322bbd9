#include "regex/compiled.h"

#include <string.h>

#include "support/must.h"

/* With room for one more. */
static uint32_t *decode(const char *string, bool bytes, size_t *length)
{
	uint32_t *characters = NEW_ARRAY(uint32_t, strlen(string) + 1);

	*length = characters_decode((const uint8_t *)string, strlen(string), bytes, characters);
	return characters;
}

struct matcher *compile_string(const char *pattern, struct match_rules rules, struct fault *fault)
{
	size_t length;
	uint32_t *characters = decode(pattern, rules.bytes, &length);
	struct matcher *matcher = regex_compile(characters, length, &rules, fault);

	free(characters);
	return matcher;
}

uint32_t distance_of_line(const struct matcher *matcher, const char *line)
{
	size_t length;
	uint32_t *text = decode(line, false, &length), least = DISTANCE_NONE;
	void *state = or_abort(matcher->type->new_state(matcher));

	text[length] = CHARACTER_EDGE;
	matcher->type->reset(state, CHARACTER_EDGE);
	for (size_t i = 0; i <= length; i++)
		matcher->type->run(state, text + i, 1, &least);
	matcher->type->free_state(state);
	free(text);
	return least;
}
