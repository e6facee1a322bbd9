/* What the kernel has open. It releases nothing at an unmount, so a list is kept. */
#pragma once

#include "serve/libfuse.h"
#include "source/caller.h"
#include "support/list.h"

struct handles;

struct handle {
	struct link link;
	struct caller *caller; /* who opened it */
	void *object;	       /* shared by reference */
	/* Optional. Ends work on the object, which others may still hold. */
	void (*close)(void *object);
};

/* NULL when memory is short. */
struct handles *handles_new(void);
void handles_free(struct handles *handles);

/* Replies with a handle like this one, which holds the caller and the object. */
void handles_reply(struct handles *handles, fuse_req_t request, const struct handle *like,
		   struct fuse_file_info *info);
struct handle *handle_of(const struct fuse_file_info *info);
void handles_close(struct handles *handles, struct handle *handle);
void handles_close_all(struct handles *handles);
/* Visits, under the lock, the handles that have this `close`. */
void handles_visit(struct handles *handles, void (*close)(void *object),
		   void (*visit)(struct handle *handle, void *context), void *context);
