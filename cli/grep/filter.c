#include "filter.h"

#include <fnmatch.h>
#include <string.h>

/* A rule is its verdict in one byte, its glob, and a NUL. */
bool filter_add(struct filter *filter, bool include, const char *glob, size_t length,
		struct fault *fault)
{
	buffer_append_byte(&filter->rules, include ? TAKEN : EXCLUDED);
	buffer_append(&filter->rules, glob, strnlen(glob, length));
	return buffer_append_byte(&filter->rules, '\0') || fail_memory(fault);
}

static bool fits(const char *glob, const char *name)
{
	while (fnmatch(glob, name, 0) != 0) {
		name = strchr(name, '/');
		if (!name)
			return false;
		name += strspn(name, "/");
	}
	return true;
}

enum verdict filter_judge(const struct filter *filter, const char *name)
{
	const struct buffer *rules = &filter->rules;
	enum verdict verdict = rules->length && rules->data[0] == TAKEN ? NOT_INCLUDED : TAKEN;

	for (size_t at = 0; at < rules->length;) {
		const char *glob = (const char *)rules->data + at + 1;

		if (fits(glob, name))
			verdict = rules->data[at];
		at += strlen(glob) + 2;
	}
	return verdict;
}

void filter_free(struct filter *filter)
{
	buffer_free(&filter->rules);
}
