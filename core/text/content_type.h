/* MIME types of decoded content, from libmagic, which is loaded when first needed. */
#pragma once

#include "text/traits.h"

/* One thread at a time: libmagic cannot be shared. */
struct typer;

struct typer *typer_new(struct fault *fault);
void typer_free(struct typer *typer);

/* `head` as for text_judge(). The answer lasts until the next call. NULL on failure. */
const char *typer_name(struct typer *typer, const uint8_t *head, size_t length,
		       struct fault *fault);

/* Whether the type fits a glob. The glob `text` is any text, whatever libmagic calls its type. */
bool typer_accepts(struct typer *typer, const char *glob, const uint8_t *head, size_t length,
		   const struct text_traits *traits, bool *accepted, struct fault *fault);
