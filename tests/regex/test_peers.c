/* The matcher against GNU grep and tre-agrep. docs/expressions.md lists where they differ. */
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "regex/compiled.h"
#include "regex/random_expression.h"
#include "support/must.h"
#include "support/unit.h"

enum {
	LINES = 40,
	LINE_LENGTH = 24,
	PEER_REFUSED = 2,
};

struct lines {
	char text[LINES][LINE_LENGTH + 1];
	uint32_t distance[LINES]; /* as the peer has it */
};

static int spawn(const char *const *arguments, FILE *input, FILE *output)
{
	static const char *const environment[] = {"LC_ALL=C", NULL};
	posix_spawn_file_actions_t actions;
	pid_t child;
	int status;

	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, fileno(input), STDIN_FILENO);
	posix_spawn_file_actions_adddup2(&actions, fileno(output), STDOUT_FILENO);
	posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
	if (posix_spawnp(&child, arguments[0], &actions, NULL, (char *const *)arguments,
			 (char *const *)environment) != 0)
		fail_msg("%s is not installed", arguments[0]);
	posix_spawn_file_actions_destroy(&actions);
	assert_int_equal(waitpid(child, &status, 0), child);
	return WIFEXITED(status) ? WEXITSTATUS(status) : PEER_REFUSED;
}

/* The peer prints LINE: or LINE:DISTANCE: before each match. False if it refuses the pattern. */
static bool ask(const char *const *arguments, bool prints_distance, struct lines *lines)
{
	FILE *input = or_abort(tmpfile()), *output = or_abort(tmpfile());
	char record[2 * LINE_LENGTH], *rest;

	for (size_t i = 0; i < LINES; i++) {
		fprintf(input, "%s\n", lines->text[i]);
		lines->distance[i] = DISTANCE_NONE;
	}
	rewind(input);

	int status = spawn(arguments, input, output);
	rewind(output);
	while (fgets(record, sizeof record, output)) {
		size_t number = strtoul(record, &rest, 10);

		assert_in_range(number, 1, LINES);
		lines->distance[number - 1] = prints_distance ? strtoul(rest + 1, NULL, 10) : 0;
	}
	fclose(input);
	fclose(output);
	return status != PEER_REFUSED;
}

static void make_lines(struct random *random, const struct expression *tree, struct lines *lines)
{
	memset(lines, 0, sizeof *lines);
	for (size_t i = 0; i < LINES; i++) {
		uint32_t line[LINE_LENGTH];

		for (size_t at = random_line_near(random, tree, false, line, LINE_LENGTH); at--;)
			lines->text[i][at] = (char)line[at];
	}
}

static void compare_with_grep(const char *pattern, struct match_rules rules, struct lines *lines)
{
	char flags[8];
	struct fault fault;

	snprintf(flags, sizeof flags, "-En%s%s", rules.ignore_case ? "i" : "",
		 rules.whole_line ? "x" : "");

	struct matcher *matcher = compile_string(pattern, rules, &fault);
	bool accepted = ask((const char *[]){"grep", flags, "-e", pattern, NULL}, false, lines);
	/* grep takes the `)` of `(*)` for a literal, and then misses it. */
	bool may_differ = matcher && strchr(pattern, '(') &&
			  (strstr(pattern, "*)") || strstr(pattern, "+)") ||
			   strstr(pattern, "?)") || strstr(pattern, "{)"));

	if (accepted != (matcher != NULL) && !may_differ)
		fail_msg("grep %s %s /%s/", flags, accepted ? "accepts" : "refuses", pattern);
	if (!matcher)
		return;
	for (size_t i = 0; accepted && i < LINES; i++) {
		if (distance_of_line(matcher, lines->text[i]) != lines->distance[i])
			fail_msg("grep %s /%s/ differs on '%s'", flags, pattern, lines->text[i]);
	}
	matcher->type->free(matcher);
}

static void grep_agrees_on_well_formed_patterns(void **unused)
{
	(void)unused;
	for (uint64_t seed = 0; seed < 1000; seed++) {
		struct random random = {seed};
		struct random_expression expression = random_expression(&random, false);
		struct lines lines;

		make_lines(&random, expression.tree, &lines);
		compare_with_grep(
			(char *)expression.text.data,
			WITHIN(0, .ignore_case = seed % 3 == 0, .whole_line = seed % 4 == 0),
			&lines);
		random_expression_free(&expression);
	}
}

static void append_jumble(struct random *random, struct buffer *text, const char *const *tokens,
			  size_t token_count)
{
	for (size_t count = random_between(random, 1, 6); count; count--)
		buffer_append_string(text, tokens[random_between(random, 0, token_count - 1)]);
}

static void grep_agrees_on_jumbles(void **unused)
{
	static const char *const outside[] = {"a",  "a", "b", "(",   ")", "|",	 "*",	  "+",
					      "?",  "{", "}", ",",   "1", "{2}", "{2,1}", "{1,",
					      "{}", "^", "$", "\\.", "]", "\\"};
	static const char *const inside[] = {"a",     "b",     "-",	"-",  "]", "[",
					     "^",     ":",     ":",	"\\", ",", "[:alpha:]",
					     "[.a.]", "[=b=]", "[.-.]", "[:", ".]"};
	static const char characters[] = "aaabb(){},12*-]:[^\\.";

	(void)unused;
	for (uint64_t seed = 0; seed < 3000; seed++) {
		struct random random = {seed};
		struct buffer pattern = {0};
		struct lines lines = {0};

		if (seed % 3) {
			append_jumble(&random, &pattern, outside, COUNT_OF(outside));
		} else {
			buffer_append_byte(&pattern, '[');
			append_jumble(&random, &pattern, inside, COUNT_OF(inside));
			buffer_append_byte(&pattern, ']');
		}
		assert_true(buffer_append_byte(&pattern, '\0'));
		snprintf(lines.text[0], sizeof lines.text[0], "%s", (char *)pattern.data);
		for (size_t i = 1; i < LINES; i++) {
			for (size_t at = random_between(&random, 0, 4); at--;)
				lines.text[i][at] = characters[random_between(
					&random, 0, sizeof characters - 2)];
		}
		if (!strstr((char *)pattern.data, "\\1"))
			compare_with_grep((char *)pattern.data, EXACTLY, &lines);
		buffer_free(&pattern);
	}
}

static bool has_anchor(const struct expression *part)
{
	return part && (part->type == EXPRESSION_ANCHOR || has_anchor(part->left) ||
			has_anchor(part->right));
}

/* Returns how many lines both put at the same distance above 0. */
static size_t compare_with_tre_agrep(const char *pattern, uint32_t limit, struct lines *lines)
{
	const char flags[] = {'-', 'n', 's', (char)('0' + limit), '\0'};
	bool has_one_path = !strpbrk(pattern, "*+?{|");
	struct fault fault;
	size_t agreed = 0;

	if (!ask((const char *[]){"tre-agrep", flags, "-e", pattern, NULL}, true, lines))
		return 0;

	struct matcher *matcher = or_abort(compile_string(pattern, WITHIN(limit, ), &fault));
	for (size_t i = 0; i < LINES; i++) {
		uint32_t ours = distance_of_line(matcher, lines->text[i]),
			 theirs = lines->distance[i];

		if (has_one_path ? ours != theirs : ours > theirs)
			fail_msg("tre-agrep %s /%s/ puts '%s' at %u, not %u", flags, pattern,
				 lines->text[i], theirs, ours);
		agreed += ours == theirs && ours > 0 && ours <= limit;
	}
	matcher->type->free(matcher);
	return agreed;
}

static void tre_agrep_finds_nothing_closer(void **unused)
{
	size_t agreed = 0;

	(void)unused;
	for (uint64_t seed = 0; seed < 1500; seed++) {
		struct random random = {seed};
		struct random_expression expression = random_expression(&random, false);
		const char *pattern = (char *)expression.text.data;
		struct lines lines;

		make_lines(&random, expression.tree, &lines);
		if (!has_anchor(expression.tree) && !strstr(pattern, "{,"))
			agreed += compare_with_tre_agrep(pattern, 1 + seed % 3, &lines);
		random_expression_free(&expression);
	}
	assert_true(agreed > 1000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(grep_agrees_on_well_formed_patterns),
		cmocka_unit_test(grep_agrees_on_jumbles),
		cmocka_unit_test(tre_agrep_finds_nothing_closer),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
