/* What the start of a file's content says: how it was saved, and whether to search it at all. */
#pragma once

#include "format/source.h"
#include "search/search.h"

/* Kept from file to file. All zeros is a new one. */
struct opening_tools {
	struct typer *typer;
	uint8_t *head;
	struct spelling *spelling; /* borrowed */
	struct dictionary *marked;
	bool *has_nul_or_cr; /* for each of its phrases */
};

struct opening {
	struct text_traits traits;
	bool wrong_type;
};

/* The source's first chunk, and the file that it is from. */
struct first_chunk {
	struct input *input;
	const struct source *source;
	const struct chunk *chunk;
	const void *data;
};

/* Fails, among other things, on a second layer of compression. */
bool opening_judge(struct opening_tools *tools, const struct search_request *request,
		   const struct first_chunk *first, struct opening *opening, struct fault *fault);
void opening_tools_free(struct opening_tools *tools);
