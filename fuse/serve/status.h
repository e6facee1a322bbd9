/* The text of `.status`, and the refused names that it shows. */
#pragma once

#include "serve/server.h"

struct refusals;

/* NULL when memory is short. */
struct refusals *refusals_new(void);
void refusals_free(struct refusals *refusals);

/* Logs a refused name, and keeps it for its caller to read. */
void status_note_refusal(struct server *server, const struct caller *caller, const char *name,
			 const struct fault *fault);
/* False when memory is short. */
bool status_write(struct server *server, const struct caller *caller, struct buffer *out);
