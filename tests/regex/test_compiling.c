/* What patterns mean, which are refused, and the needles that they give. */
#include <string.h>

#include "base/buffer.h"
#include "regex/compiled.h"
#include "support/failing.h"
#include "support/must.h"
#include "support/unit.h"

static struct matcher *expect_accepted(const char *pattern, struct match_rules rules)
{
	struct fault fault;
	struct matcher *matcher = compile_string(pattern, rules, &fault);

	if (!matcher)
		fail_msg("/%.60s/ is refused: %s", pattern, fault.cause);
	return or_abort(matcher);
}

static void expect_distance(const char *pattern, struct match_rules rules, const char *line,
			    uint32_t expected)
{
	struct matcher *matcher = expect_accepted(pattern, rules);
	uint32_t found = distance_of_line(matcher, line);

	matcher->type->free(matcher);
	if (found != expected)
		fail_msg("/%.60s/ is %u from '%.60s', not %u", pattern, found, line, expected);
}

static void expect_refused(const char *pattern, const char *cause)
{
	struct fault fault;

	if (compile_string(pattern, EXACTLY, &fault))
		fail_msg("/%.60s/ is accepted", pattern);
	assert_int_equal(fault.kind, FAULT_REFUSED);
	if (!strstr(fault.cause, cause))
		fail_msg("/%.60s/ is refused with: %s", pattern, fault.cause);
}

static void odd_patterns_have_a_meaning(void **unused)
{
	/* A pattern, a whole line that it matches, and one that it does not. */
	static const char *const cases[][3] = {
		{"*a", "a", "*a"},	   {"a{", "a{", "a"},		{"a{1", "a{1", "a"},
		{"a{,3}", "aaa", "aaaa"},  {"a{,}", "aaaa", "a{,}"},	{"{1}a", "a", "{1}a"},
		{"()", "", "a"},	   {"a||b", "", "ab"},		{"a)", "a)", "a"},
		{"[]a]", "]", "a]"},	   {"[a-]", "-", "b"},		{"[[.-.]-0]", "/", ","},
		{"[[=x=]]", "x", "="},	   {"a**", "aa", "a*"},		{"a^*b", "ab", "a^b"},
		{"[\\w]", "\\", "a"},	   {"\\d", "d", "1"},		{"(*)", "", "*"},
		{"[::]", ":", "a"},	   {"a\nb", "a\nb", "a"},	{"a.b", "a\nb", "ab"},
		{"[а-я]", "ж", "Ж"},	   {"[[:upper:]]", "Ж", "ж"},	{".", "e\u0301", "ee"},
		{"[[:digit:]]", "1", "٣"}, {"\\s", "\u2003", "\u00a0"},
	};

	(void)unused;
	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		expect_distance(cases[i][0], WITHIN(0, .whole_line = true), cases[i][1], 0);
		expect_distance(cases[i][0], WITHIN(0, .whole_line = true), cases[i][2],
				DISTANCE_NONE);
	}
}

static void edits_go_around_anchors(void **unused)
{
	(void)unused;
	expect_distance("^abc", WITHIN(2, ), "xabc", 1);
	expect_distance("abc$", WITHIN(2, ), "abcxx", 2);
	expect_distance("^$", WITHIN(2, ), "x", 1);
	expect_distance("a^b", WITHIN(2, ), "ab", 2);
	expect_distance("ab+c", WITHIN(2, .word = true), "xabbcx", 2);
}

static void bytes_have_no_case_or_class_beyond_ascii(void **unused)
{
	(void)unused;
	expect_distance("\xe9", WITHIN(0, .ignore_case = true), "\xc9", 0);
	expect_distance("\xe9", WITHIN(0, .ignore_case = true, .bytes = true), "\xc9",
			DISTANCE_NONE);
	expect_distance("[[:print:]]|\\w", WITHIN(0, .bytes = true), "\xe9", DISTANCE_NONE);
	expect_distance("[\x80-\xff]", WITHIN(0, .bytes = true), "\xe9", 0);
}

static void refusals_give_the_cause(void **unused)
{
	static const char *const cases[][2] = {
		{"(a)\\1", "back-references"}, {"ab(c", "unmatched (, at character 3"},
		{"[a", "unmatched ["},	       {"[[:alpha]", "unmatched [:"},
		{"a\\", "trailing backslash"}, {"[[:vowel:]]", "unknown character class"},
		{"[:space:]", "[[:space:]]"},  {"[[.ch.]]", "one character"},
		{"[z-a]", "backwards"},	       {"[a-c-e]", "each end"},
		{"[[:digit:]-z]", "each end"}, {"a{2,1}", "N <= M"},
		{"a{}", "a repeat must be"},   {"a{1,2,3}", "a repeat must be"},
	};

	(void)unused;
	for (size_t i = 0; i < COUNT_OF(cases); i++)
		expect_refused(cases[i][0], cases[i][1]);
}

/* `before` and `after` so many times each, around `middle`. It lasts until the buffer's next use.
 */
static const char *nest(struct buffer *text, size_t times, const char *before, const char *middle,
			const char *after)
{
	buffer_clear(text);
	for (size_t i = 0; i < times; i++)
		buffer_append_string(text, before);
	buffer_append_string(text, middle);
	for (size_t i = 0; i < times; i++)
		buffer_append_string(text, after);
	assert_true(buffer_append_byte(text, '\0'));
	return (const char *)text->data;
}

static void limits_have_two_sides(void **unused)
{
	static const char *const largest[] = {"a{1024}", "^(a{32}){32}$", "a{1024,}",
					      "a{1000}a{24}"};
	static const char *const too_large[] = {
		"a{1025}",	 "(a{32}){32}b",
		"a{1025,}",	 "a{,1025}",
		"(a|b){513}",	 "((a{1000}){1000}){1000}",
		"a{4294967297}", "a{256}{256}{256}{256}",
	};
	struct buffer text = {0};

	(void)unused;
	for (size_t i = 0; i < COUNT_OF(largest); i++) {
		expect_distance(largest[i], WITHIN(1, ), nest(&text, 1024, "a", "", ""), 0);
		expect_distance(largest[i], WITHIN(1, ), nest(&text, 1023, "a", "", ""), 1);
	}
	for (size_t i = 0; i < COUNT_OF(too_large); i++)
		expect_refused(too_large[i], "1024 positions");
	expect_distance(nest(&text, 1024, "a|", "", ""), EXACTLY, "a", 0);
	expect_refused(nest(&text, 1025, "a", "", ""), "1024 positions");
	expect_distance("(\\b|a){1024}", EXACTLY, "a", 0);
	expect_refused("^{1025}", "1024 anchors");
	expect_distance(nest(&text, 64, "(", "a", ")+"), EXACTLY, "a", 0);
	expect_refused(nest(&text, 65, "(", "a", ")"), "64 deep");
	expect_refused(nest(&text, 200000, "(", "", ""), "64 deep");
	buffer_free(&text);
}

static void what_adds_no_position_costs_nothing(void **unused)
{
	static const char *const paddings[] = {
		"*", "{1}", "+?", "()", "(|)", "b{0}", "(b{999}{999}){0}"};
	struct buffer text = {0};

	(void)unused;
	expect_distance("((((){1000}){1000}){1000}){1000}a", EXACTLY, "a", 0);
	for (size_t i = 0; i < COUNT_OF(paddings); i++)
		expect_distance(nest(&text, 200000, "", "xa", paddings[i]), EXACTLY, "xa", 0);
	buffer_free(&text);
}

/* A place that takes several characters is shown as `?`. */
static char place_sign(const struct needle_place *place)
{
	char sign = place->wide || place->any_wide ? '?' : '\0';

	for (uint8_t byte = 1; byte < 0x80; byte++) {
		if (byte_set_has(&place->narrow, byte))
			sign = (char)(sign ? '?' : byte);
	}
	return sign;
}

static void expect_needles(const char *pattern, uint32_t max_distance, const char *expected)
{
	struct matcher *matcher = expect_accepted(pattern, WITHIN(max_distance, ));
	struct buffer shown = {0};
	size_t count;
	const struct needle *needles = regex_needles(matcher, &count);

	for (size_t i = 0; i < count; i++) {
		buffer_append_string(&shown, i ? "|" : "");
		for (size_t at = 0; at < needles[i].length; at++)
			buffer_append_byte(&shown, (uint8_t)place_sign(&needles[i].places[at]));
	}
	assert_true(buffer_append_byte(&shown, '\0'));
	assert_string_equal((char *)shown.data, expected);
	buffer_free(&shown);
	matcher->type->free(matcher);
}

static void needles_are_few_and_long(void **unused)
{
	(void)unused;
	expect_needles("electr(ic|o)[a-z]+ (field|force|current)", 0, "electr??");
	expect_needles("^.harbour.$", 1, "harbour");
	expect_needles("ab.*lighthouse.*cd", 2, "lighthouse");
	expect_needles("gr(a|e)y", 0, "gr?y");
	expect_needles("x?harbour", 0, "harbour");
	expect_needles(".*cat|dog.*", 0, "dog|cat");
	expect_needles("colou?r of", 2, "color of|colour of");
	expect_needles("[0-9]{4}-[0-9]{2}", 0,
		       "????"
		       "-??");
	expect_needles("abc.*def", 3, "");
	expect_needles("harbour|.", 0, "");
	expect_needles("(harbour)*", 0, "");
	expect_needles("[a-z]+", 0, "");
}

static void compile_and_start(void *unused)
{
	static const uint32_t pattern[] = U"^(harbou?r|[À-Þa-f]{2,30}light)+(x{0}|house|\\w*ship)$";
	struct fault fault;
	struct matcher *matcher = regex_compile(pattern, COUNT_OF(pattern) - 1,
						&WITHIN(1, .ignore_case = true), &fault);

	(void)unused;
	if (!matcher) {
		assert_true(failure_was_dealt());
		assert_int_equal(fault.errnum, ENOMEM);
		return;
	}
	assert_false(failure_was_dealt());

	void *state = matcher->type->new_state(matcher);
	assert_int_equal(state == NULL, failure_was_dealt());
	matcher->type->free_state(state);
	matcher->type->free(matcher);
}

static void any_allocation_may_fail(void **unused)
{
	(void)unused;
	fail_each_allocation(compile_and_start, NULL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(odd_patterns_have_a_meaning),
		cmocka_unit_test(edits_go_around_anchors),
		cmocka_unit_test(bytes_have_no_case_or_class_beyond_ascii),
		cmocka_unit_test(refusals_give_the_cause),
		cmocka_unit_test(limits_have_two_sides),
		cmocka_unit_test(what_adds_no_position_costs_nothing),
		cmocka_unit_test(needles_are_few_and_long),
		cmocka_unit_test(any_allocation_may_fail),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
