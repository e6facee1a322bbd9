#include "regex/random_expression.h"

#include <string.h>

#include "support/must.h"

#define ONE_OF(random, array) ((array)[random_between(random, 0, COUNT_OF(array) - 1)])

struct line {
	uint32_t *characters;
	size_t length, room;
};

static const char *random_atom(struct random *random, bool wide)
{
	static const char *const literals[] = {"a", "b", "c", "a", "b", "K", "s", " ", "1", "abc"};
	static const char *const sets[] = {
		".",	       "[ab]",	       "[^a]",	       "[a-c]",	      "[^b-s ]",
		"[J-L_]",      "[]a-]",	       "\\w",	       "\\W",	      "\\s",
		"\\S",	       "\\.",	       "[[:alpha:]]",  "[[:upper:]]", "[^[:lower:]]",
		"[[:punct:]]", "[[:digit:]b]", "[[:xdigit:]]", "[[:alnum:]]", "[[:blank:]]",
	};
	static const char *const anchors[] = {"^", "$", "\\b", "\\B", "\\<", "\\>", "\\`", "\\'"};
	static const char *const wide_atoms[] = {"é",	   "Σ",	    "ς",     "語",     "[α-ω]",
						 "[^é語]", "[ς-ς]", "[ž-ſ]", "[À-Þk]", "\u212a"};

	if (wide && random_one_in(random, 4))
		return ONE_OF(random, wide_atoms);
	if (random_one_in(random, 10))
		return ONE_OF(random, anchors);
	return random_one_in(random, 4) ? ONE_OF(random, sets) : ONE_OF(random, literals);
}

static void write_choice(struct random *random, struct buffer *text, bool wide, unsigned depth)
{
	static const char *const repeats[] = {"*",   "+",     "?",    "?",    "{2}",   "{0}",
					      "{1}", "{0,2}", "{,2}", "{2,}", "{1,2}", "+?"};

	for (size_t pieces = random_between(random, !depth, 6 - 2 * depth); pieces; pieces--) {
		if (depth < 2 && random_one_in(random, 4)) {
			buffer_append_byte(text, '(');
			write_choice(random, text, wide, depth + 1);
			buffer_append_byte(text, ')');
		} else {
			buffer_append_string(text, random_atom(random, wide));
		}
		if (random_one_in(random, 4))
			buffer_append_string(text, ONE_OF(random, repeats));
	}
	if (random_one_in(random, depth ? 3 : 6)) {
		buffer_append_byte(text, '|');
		write_choice(random, text, wide, depth);
	}
}

struct random_expression given_expression(const char *text)
{
	struct random_expression made = {.pattern = NEW_ARRAY(uint32_t, strlen(text))};

	if (!buffer_printf(&made.text, "%s", text))
		abort();
	made.length = characters_decode(made.text.data, made.text.length, false, made.pattern);
	made.tree = expression_parse(made.pattern, made.length);
	return made;
}

struct random_expression random_expression(struct random *random, bool wide)
{
	/* Three repeats deep, each of two copies at most, this many stay within 1,024 positions. */
	const size_t longest_text = 128;
	struct buffer text = {0};

	do {
		buffer_clear(&text);
		write_choice(random, &text, wide, 0);
	} while (text.length > longest_text);
	if (!buffer_append_byte(&text, '\0'))
		abort();

	struct random_expression made = given_expression((const char *)text.data);
	buffer_free(&text);
	return made;
}

void random_expression_free(struct random_expression *expression)
{
	buffer_free(&expression->text);
	free(expression->pattern);
	expression_free(expression->tree);
}

static void put(struct line *line, uint32_t character)
{
	if (line->length < line->room)
		line->characters[line->length++] = character;
}

static void put_noise(struct random *random, struct line *line, bool wide, size_t count)
{
	static const char narrow[] = "aabbcABkKsS1_ .-]\t";
	static const uint32_t others[] = {U'é',	 U'É', U'σ', U'Σ',	U'ς',
					  U'語', U'ſ', U'—', U'\u212a', U'\u2003'};

	while (count--) {
		size_t which = random_between(random, 0, sizeof narrow - 2);
		bool other = wide && random_one_in(random, 3);

		put(line, other ? ONE_OF(random, others) : (uint8_t)narrow[which]);
	}
}

static void put_member(struct random *random, struct line *line, const struct expression *set,
		       bool wide)
{
	const struct expression_member *member = NULL;

	if (!set->negated)
		member = &set->members[random_between(random, 0, set->member_count - 1)];
	if (!member || member->class[0] || random_one_in(random, 12))
		put_noise(random, line, wide, member ? random_between(random, 0, 2) : 1);
	else
		put(line, (uint32_t)random_between(random, member->low, member->high));
}

static void put_sample(struct random *random, struct line *line, const struct expression *part,
		       bool wide)
{
	if (part->type == EXPRESSION_SET) {
		put_member(random, line, part, wide);
	} else if (part->type == EXPRESSION_BOTH) {
		put_sample(random, line, part->left, wide);
		put_sample(random, line, part->right, wide);
	} else if (part->type == EXPRESSION_EITHER) {
		put_sample(random, line, random_one_in(random, 2) ? part->left : part->right, wide);
	} else if (part->type == EXPRESSION_REPEAT) {
		for (size_t i = random_between(random, part->min, MIN(part->max, part->min + 3)); i;
		     i--)
			put_sample(random, line, part->left, wide);
	}
}

size_t random_line_near(struct random *random, const struct expression *expression, bool wide,
			uint32_t *line, size_t room)
{
	struct line made = {line, .room = room};

	do {
		put_noise(random, &made, wide, random_one_in(random, 2) * 2);
		if (!random_one_in(random, 5))
			put_sample(random, &made, expression, wide);
	} while (random_one_in(random, 2));
	return made.length;
}
