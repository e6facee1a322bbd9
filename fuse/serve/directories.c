/* Requests to list a directory. The work is done on opening it, which blocks nobody else. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "serve/operations.h"
#include "serve/request.h"
#include "source/names.h"
#include "support/clock.h"
#include "tree/directory.h"

enum {
	DOT_ENTRIES = 2,
};

struct open_directory {
	struct shared shared;
	pthread_mutex_t lock;
	struct directory *directory;
	/* A read from the start after this, as after rewinddir(), lists it again. */
	int64_t fresh_until;
};

static void destroy(void *object)
{
	struct open_directory *open = object;

	pthread_mutex_destroy(&open->lock);
	shared_release(open->directory);
	free(open);
}

static bool list(struct errand *errand, const struct question *question, struct answer *answer,
		 struct fault *fault)
{
	answer->object = directory_list(errand, question->node, fault);
	return answer->object;
}

static void reply_open(fuse_req_t request, const struct question *question,
		       const struct answer *answer)
{
	struct open_directory *open = malloc(sizeof *open);

	if (!open) {
		fuse_reply_err(request, ENOMEM);
		return;
	}
	shared_init(&open->shared, destroy);
	pthread_mutex_init(&open->lock, NULL);
	open->directory = shared_hold(answer->object);
	open->fresh_until = clock_now() + KERNEL_KEEPS;
	handles_reply(question->server->handles, request,
		      &(struct handle){.caller = question->caller, .object = open},
		      &(struct fuse_file_info){0});
	shared_release(open);
}

void serve_opendir(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
	static const struct operation operation = {"listing", list, reply_open};

	(void)info;
	request_ask(request, id, (struct question){.operation = &operation});
}

static bool find_listing(struct errand *errand, const struct question *question,
			 struct answer *answer, struct fault *fault)
{
	struct open_directory *open = question->subject;

	pthread_mutex_lock(&open->lock);
	if (question->offset > 0 || clock_now() < open->fresh_until)
		answer->object = shared_hold(open->directory);
	open->fresh_until = 0;
	pthread_mutex_unlock(&open->lock);
	return answer->object || list(errand, question, answer, fault);
}

static struct entry entry_at(const struct node *node, const struct listing *listing, size_t index)
{
	if (index >= DOT_ENTRIES)
		return listing->entries[index - DOT_ENTRIES];
	if (index == 1 && node->parent)
		node = node->parent;
	return (struct entry){
		.name = index ? ".." : ".", .inode_number = node->inode_number, .type = S_IFDIR};
}

static void adopt(struct open_directory *open, struct directory *directory)
{
	pthread_mutex_lock(&open->lock);
	struct directory *former = open->directory;
	open->directory = shared_hold(directory);
	pthread_mutex_unlock(&open->lock);
	shared_release(former);
}

static void reply_entries(fuse_req_t request, const struct question *question,
			  const struct answer *answer)
{
	const struct listing *listing = &((struct directory *)answer->object)->listing;
	char *out = malloc(question->size);
	size_t length = 0;

	if (!out) {
		fuse_reply_err(request, ENOMEM);
		return;
	}
	adopt(question->subject, answer->object);
	for (uint64_t i = question->offset; i < listing->count + DOT_ENTRIES; i++) {
		struct entry entry = entry_at(question->node, listing, (size_t)i);
		struct stat status = {.st_ino = entry.inode_number, .st_mode = entry.type};

		/* A tar file can hold a name on which the kernel would fail the whole listing. */
		if (strlen(entry.name) > NAME_LONGEST)
			continue;
		size_t room = question->size - length;
		size_t size = fuse_add_direntry(request, out + length, room, entry.name, &status,
						(off_t)i + 1);
		if (size > room)
			break;
		length += size;
	}
	fuse_reply_buf(request, out, length);
	free(out);
}

void serve_readdir(fuse_req_t request, fuse_ino_t id, size_t size, off_t offset,
		   struct fuse_file_info *info)
{
	static const struct operation operation = {"listing", find_listing, reply_entries};

	request_ask_handle(request, id, handle_of(info),
			   (struct question){.operation = &operation,
					     .offset = (uint64_t)offset,
					     .size = size});
}
