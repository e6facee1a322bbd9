/* Moves a whole file through an encoder or a decoder. */
#pragma once

#include "format/source.h"
#include "format/writer.h"

bool encode(struct input *input, struct packing packing, struct outlet *outlet,
	    struct fault *fault);

/* On failure the outlet has had, and `*size` counts, all that came before the fault. */
bool decode(struct source *source, struct outlet *outlet, uint64_t *size, struct fault *fault);
