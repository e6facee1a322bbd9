/* Bytes that matchers can take, from a text that they cannot: another encoding, or FASTA. */
#pragma once

#include "search/portion.h"
#include "search/search.h"

struct converter;

/* Goes on from the source's first chunk, which is at `data`; takes over its dictionary. */
struct converter *converter_new(struct source *source, struct chunk *first, const void *data,
				const struct text_traits *traits,
				const struct search_request *request, struct fault *fault);
void converter_free(struct converter *converter);

/* As source_next(), into the portion's chunk, widths and landmarks. */
bool converter_next(struct converter *converter, struct portion *portion, size_t limit,
		    struct chunk *chunk, struct fault *fault);
/* Whether it fills in widths. */
bool converter_keeps_widths(const struct converter *converter);
/* The bytes of a mark that no width accounts for. */
unsigned converter_skipped(const struct converter *converter);
