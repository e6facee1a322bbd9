/* The targets of symbolic links. */
#pragma once

#include "source/folder.h"

/* The target as it is shown: one that names a renamed file gives that file's shown name. */
bool link_target(struct errand *errand, const struct folder *folder, const char *name,
		 struct buffer *target, struct fault *fault);
