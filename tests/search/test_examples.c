/* Answers worked out on paper. They hold the reference to the contract, and the engines to both. */
#include <string.h>

#include "search/sweep.h"
#include "support/unit.h"
#include "text/character.h"

static void assert_found(const struct buffer *found, const char *wanted)
{
	assert_string_equal(found->length ? (const char *)found->data + 1 : "", wanted);
}

static struct reference *sweep_string(const struct query_options *options, const char *string)
{
	struct buffer text = {(uint8_t *)string, .length = strlen(string)};

	return sweep_text(options, &text);
}

/* Each line's best match as "LINE:DISTANCE:START-END", or "RECORD:START-END:STRAND:DISTANCE". */
static void assert_matches(const struct query_options *options, const char *text,
			   const char *wanted)
{
	struct reference *reference = sweep_string(options, text);
	struct buffer found = {0};

	for (size_t i = 0; i < reference->line_count; i++) {
		const struct reference_match *best = &reference->lines[i].best;

		if (reference->lines[i].matches)
			buffer_printf(&found, " %zu:%u:%zu-%zu", i + 1, best->distance, best->start,
				      best->end);
	}
	for (size_t i = 0; i < reference->site_count; i++) {
		const struct reference_site *site = &reference->sites[i];

		buffer_printf(&found, " %s:%zu-%zu:%c:%u", site->record, site->start, site->end,
			      site->reverse ? '-' : '+', site->distance);
	}
	assert_found(&found, wanted);
	buffer_free(&found);
	reference_free(reference);
}

static void assert_ends(const struct query_options *options, const char *text, const char *wanted)
{
	struct reference *reference = sweep_string(options, text);
	struct buffer found = {0};

	for (size_t i = 0; i < reference->end_count; i++)
		buffer_printf(&found, " %zu", reference->ends[i].offset);
	assert_found(&found, wanted);
	buffer_free(&found);
	reference_free(reference);
}

static void the_papers_examples(void **state)
{
	(void)state;
	assert_ends(SEEKING("base", 2, .span = true), "ananasbananer", "6 7 8 9 10 12");
	assert_ends(SEEKING("match", 1, .span = true), "remachine", "6");
	assert_ends(SEEKING("match", 1, .span = true), "matchx", "4 5 6");
}

static void edits_fall_anywhere(void **state)
{
	(void)state;
	assert_matches(SEEKING("Xarbour", 1), "harbour", "1:1:0-7");
	assert_matches(SEEKING("harbour", 2), "harbour\nharbor\narbor\nrbor\n",
		       "1:0:0-7 2:1:8-14 3:2:15-20");
	assert_matches(SEEKING("harbour", 1), "harb\nour\n", "");
	assert_matches(SEEKING("harbour", 1, .span = true), "harb\r\nour\n", "2:1:0-9");
	assert_matches(SEEKING("b\r\no", 0, .span = true, .bytes = true), "harb\r\nour", "2:0:3-7");
	assert_matches(SEEKING("", 0), "a\n\nb", "1:0:0-0 2:0:2-2 3:0:3-3");
}

static void edits_count_characters(void **state)
{
	(void)state;
	assert_matches(SEEKING("книжа", 1), "книга", "1:1:0-10");
	assert_matches(SEEKING("naive", 1), "naïve\nna\xefve\nnai\u0308ve",
		       "1:1:0-6 2:1:7-12 3:1:13-20");
	assert_matches(SEEKING("naive", 1, .bytes = true), "naïve\nna\xefve", "2:1:7-12");
	assert_matches(SEEKING("€", 0), "\xe4\n\x80", "2:0:2-3");
	assert_matches(SEEKING("kiss", 0, .ignore_case = true), "\u212aIſS\nkİss\nkiß", "1:0:0-7");
}

static void assert_one_end(const struct query_options *options, const char *text)
{
	struct reference *reference = sweep_string(options, text);

	assert_int_equal(reference->end_count, 1);
	reference_free(reference);
}

/* No x has a composed form with this accent. The filters may take up the text at any byte. */
static void a_match_may_end_inside_a_cluster(void **state)
{
	(void)state;
	assert_one_end(SEEKING("x", 0, .span = true), "x\u0301");
	assert_one_end(SEEKING("a\u0915", 0), "a\u0915\u093f");
	assert_one_end(SEEKING("\u00e9\u0301", 0), "e\u0301\u0301\u0301");
	for (size_t before = 100; before < 116; before++) {
		struct buffer text = {0};

		append_repeated(&text, ".", before);
		append_repeated(&text, "abcx\u0301", 1);
		append_repeated(&text, ".", 100);
		assert_true(buffer_append_byte(&text, 0));
		assert_one_end(SEEKING("abcx", 0), (const char *)text.data);
		assert_one_end(SEEKING("abcx", 0, .span = true), (const char *)text.data);
		buffer_free(&text);
	}
}

static void a_letter_is_one_character_in_each_of_its_forms(void **state)
{
	(void)state;
	assert_matches(SEEKING("\u03b1\u0301", 0), "\u1f71\n\u03ac\n\u03b1", "1:0:0-3 2:0:4-6");
	assert_matches(SEEKING("\u212b", 0), "\u00c5\nA\u030a\nA", "1:0:0-2 2:0:3-6");
	assert_matches(SEEKING("\u0915\u093c", 0), "\u0958\n\u0915", "1:0:0-3");
	assert_matches(SEEKING("\u0958", 0), "\u0915\u093c", "1:0:0-6");
}

static void line_ends_and_marks_are_not_text(void **state)
{
	(void)state;
	assert_matches(SEEKING("ab", 0, .whole_line = true), "\ufeffab\r\nab\rab\nab",
		       "1:0:3-5 3:0:13-15");
	assert_matches(SEEKING("ab", 0, .whole_line = true), "ab\rb\rab\r", "1:0:0-2 3:0:5-7");
	assert_matches(SEEKING("ab", 2, .whole_line = true), "\nxyz\n", "1:2:0-0");
}

static void options_change_the_distance(void **state)
{
	(void)state;
	assert_matches(SEEKING("harbour", 1, .word = true), "harbours\nharboured", "1:1:0-8");
	assert_matches(SEEKING("ब", 0, .word = true), "किताब\n\u2764\ufe0fब", "2:0:22-25");
	assert_matches(SEEKING("harbour", 1, .hamming = true), "harbor\nharboor", "2:1:7-14");
	assert_matches(SEEKING("harbour", 1, .swap = true), "habrour", "1:1:0-7");
	assert_matches(SEEKING("abc", 2, .swap = true, .whole_line = true), "ca", "");
	assert_matches(SEEKING("harbour", 4, .cost = {2, 3, 4}), "harxbour\nharour\nharxour",
		       "1:2:0-8 2:3:9-15 3:4:16-23");
	assert_matches(SEEKING("^ab+c", 1, .regex = true), "xabbc\nxxabc\nabbbc",
		       "1:1:0-5 3:0:12-17");
}

static void dna_joins_lines_and_reads_both_strands(void **state)
{
	(void)state;
	assert_matches(SEEKING("AAAC", 0, .dna = true), ">r AAAC\nACGT\nttgaaa\n>s\nCAAAC",
		       "r:3-6:-:0 s:2-5:+:0");
	assert_matches(SEEKING("GARTTC", 0, .dna = true), "GAAUUC\nGANTTC\n", ":1-6:+:0 :1-6:-:0");
	assert_matches(SEEKING("ACCGGAT", 1, .dna = true), ">r\nTTACCGGATTT\n", "r:3-9:+:0");
}

static void lone_characters_compose_as_in_the_reference(void **state)
{
	(void)state;
	for (uint32_t character = 0; character < 0x20000; character++) {
		uint8_t bytes[4];
		uint32_t ours[sizeof bytes];
		const size_t size = character_encode(character, bytes);
		struct reference_text theirs =
			reference_read_pattern((const char *)bytes, size, false);

		if (characters_decode(bytes, size, false, ours) != theirs.length ||
		    memcmp(ours, theirs.characters, theirs.length * sizeof *ours) != 0)
			fail_msg("U+%04X", character);
		reference_text_free(&theirs);
	}
}

/* The two are worked out in different ways from the Unicode tables. */
static void cases_and_letters_agree_with_the_reference(void **state)
{
	(void)state;
	for (uint32_t character = 0; character < CHARACTER_EDGE; character++) {
		uint32_t ours = character_fold(character, false);
		uint32_t theirs = reference_fold(character, false);

		if (character_fold(theirs, false) != ours ||
		    reference_fold(ours, false) != theirs ||
		    character_is_word(character, false) != reference_is_word(character, false))
			fail_msg("U+%04X", character);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_papers_examples),
		cmocka_unit_test(edits_fall_anywhere),
		cmocka_unit_test(edits_count_characters),
		cmocka_unit_test(a_match_may_end_inside_a_cluster),
		cmocka_unit_test(a_letter_is_one_character_in_each_of_its_forms),
		cmocka_unit_test(line_ends_and_marks_are_not_text),
		cmocka_unit_test(options_change_the_distance),
		cmocka_unit_test(dna_joins_lines_and_reads_both_strands),
		cmocka_unit_test(lone_characters_compose_as_in_the_reference),
		cmocka_unit_test(cases_and_letters_agree_with_the_reference),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
