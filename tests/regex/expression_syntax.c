/* The reference's parser. */
#include "regex/expression_reference.h"

#include <string.h>

#include "support/must.h"

#define END UINT32_MAX

struct cursor {
	const uint32_t *at, *end;
};

static struct expression *read_either(struct cursor *cursor);

static uint32_t look(const struct cursor *cursor, ptrdiff_t ahead)
{
	return ahead < cursor->end - cursor->at ? cursor->at[ahead] : END;
}

static uint32_t next(struct cursor *cursor)
{
	if (cursor->at == cursor->end)
		abort();
	return *cursor->at++;
}

static bool skip(struct cursor *cursor, uint32_t character)
{
	return look(cursor, 0) == character && next(cursor);
}

static bool is_among(uint32_t character, const char *some)
{
	return character > 0 && character < 0x80 && strchr(some, (int)character);
}

static struct expression *make(struct expression expression)
{
	struct expression *made = NEW_ARRAY(struct expression, 1);

	*made = expression;
	return made;
}

static struct expression *make_set(bool negated)
{
	return make((struct expression){EXPRESSION_SET, .negated = negated});
}

static struct expression *with(struct expression *set, struct expression_member member)
{
	set->members = with_room(set->members, set->member_count, sizeof member);
	set->members[set->member_count++] = member;
	return set;
}

static struct expression *make_literal(uint32_t character)
{
	return with(make_set(false), (struct expression_member){character, character, ""});
}

static struct expression *make_anchor(uint32_t anchor)
{
	return make((struct expression){EXPRESSION_ANCHOR, .anchor = anchor});
}

static struct expression_member read_member(struct cursor *cursor)
{
	struct expression_member member = {0};

	member.low = member.high = next(cursor);
	if (member.low == '[' && skip(cursor, ':')) {
		for (size_t i = 0; !skip(cursor, ':') && i < sizeof member.class - 1; i++)
			member.class[i] = (char)next(cursor);
		next(cursor);
	} else if (look(cursor, 1) != ']' && skip(cursor, '-')) {
		member.high = next(cursor);
	}
	return member;
}

static struct expression *read_escape(struct cursor *cursor)
{
	uint32_t character = next(cursor);

	if (is_among(character, "wW"))
		return with(make_set(character == 'W'),
			    (struct expression_member){.class = "word"});
	if (is_among(character, "sS"))
		return with(make_set(character == 'S'),
			    (struct expression_member){.class = "space"});
	if (is_among(character, "`'"))
		return make_anchor(character == '`' ? '^' : '$');
	return is_among(character, "bB<>") ? make_anchor(character) : make_literal(character);
}

static struct expression *read_atom(struct cursor *cursor)
{
	uint32_t character = next(cursor);
	struct expression *atom;

	switch (character) {
	case '(':
		atom = read_either(cursor);
		next(cursor);
		return atom;
	case '[':
		atom = make_set(skip(cursor, '^'));
		do
			with(atom, read_member(cursor));
		while (!skip(cursor, ']'));
		return atom;
	case '\\':
		return read_escape(cursor);
	case '.':
		return make_set(true);
	default:
		if (is_among(character, "*+?{"))
			abort();
		return is_among(character, "^$") ? make_anchor(character) : make_literal(character);
	}
}

static size_t read_number(struct cursor *cursor)
{
	size_t number = 0;

	while (is_among(look(cursor, 0), "0123456789"))
		number = number * 10 + next(cursor) - '0';
	return number;
}

static struct expression *read_repeats(struct cursor *cursor)
{
	struct expression *piece = read_atom(cursor);

	while (is_among(look(cursor, 0), "*+?{")) {
		uint32_t sign = next(cursor);
		size_t min = sign == '+', max = sign == '?' ? 1 : SIZE_MAX;

		if (sign == '{') {
			min = max = read_number(cursor);
			if (skip(cursor, ','))
				max = look(cursor, 0) == '}' ? SIZE_MAX : read_number(cursor);
			if (next(cursor) != '}')
				abort();
		}
		piece = make((struct expression){EXPRESSION_REPEAT, piece, .min = min, .max = max});
	}
	return piece;
}

static struct expression *read_either(struct cursor *cursor)
{
	struct expression *left = make((struct expression){.type = EXPRESSION_EMPTY});

	while (look(cursor, 0) != END && !is_among(look(cursor, 0), "|)"))
		left = make(
			(struct expression){EXPRESSION_BOTH, left, .right = read_repeats(cursor)});
	if (!skip(cursor, '|'))
		return left;
	return make((struct expression){EXPRESSION_EITHER, left, .right = read_either(cursor)});
}

struct expression *expression_parse(const uint32_t *pattern, size_t length)
{
	struct cursor cursor = {pattern, pattern + length};
	struct expression *expression = read_either(&cursor);

	if (cursor.at != cursor.end)
		abort();
	return expression;
}

void expression_free(struct expression *expression)
{
	if (!expression)
		return;
	expression_free(expression->left);
	expression_free(expression->right);
	free(expression->members);
	free(expression);
}
