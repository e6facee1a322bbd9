/* Requests to list a directory. The work is done on opening it, which blocks nobody else. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "serve/operations.h"
#include "serve/request.h"
#include "source/disk.h"
#include "source/names.h"
#include "support/clock.h"
#include "tree/directory.h"

enum {
	DOT_ENTRIES = 2,
	/* Beyond this, idle handles give up their listings, and list again if they are read on. */
	LISTED_BYTES_MAX = 16 * MIB,
	IDLE_TIME = SECOND,
};

struct open_directory {
	struct shared shared;
	struct server *server;

	pthread_mutex_t lock;
	struct directory *directory;
	uint64_t fingerprint; /* of the listing, once that is given up */
	int64_t used_at;
	bool was_read;
};

/* Called with the lock held. Takes NULL too. */
static void keep(struct open_directory *open, struct directory *directory)
{
	if (directory)
		open->server->listed_bytes += listing_memory(&directory->listing);
	if (open->directory)
		open->server->listed_bytes -= listing_memory(&open->directory->listing);
	shared_hold(directory);
	shared_release(open->directory);
	open->directory = directory;
	open->used_at = clock_now();
}

static void destroy(void *object)
{
	struct open_directory *open = object;

	keep(open, NULL);
	pthread_mutex_destroy(&open->lock);
	free(open);
}

static void give_up_if_idle(struct handle *handle, void *context)
{
	struct open_directory *open = handle->object;

	(void)context;
	pthread_mutex_lock(&open->lock);
	if (open->directory && open->server->listed_bytes > LISTED_BYTES_MAX &&
	    clock_now() - open->used_at > IDLE_TIME) {
		open->fingerprint = listing_fingerprint(&open->directory->listing);
		keep(open, NULL);
	}
	pthread_mutex_unlock(&open->lock);
}

bool directories_tidy(struct server *server)
{
	if (server->listed_bytes > LISTED_BYTES_MAX)
		handles_visit(server->handles, HANDLE_DIRECTORY, give_up_if_idle, NULL);
	return server->listed_bytes > LISTED_BYTES_MAX;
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
	struct open_directory *open = calloc(1, sizeof *open);
	struct handle handle = {
		.kind = HANDLE_DIRECTORY, .caller = question->caller, .object = open};

	if (!open) {
		fuse_reply_err(request, ENOMEM);
		return;
	}
	shared_init(&open->shared, destroy);
	open->server = question->server;
	pthread_mutex_init(&open->lock, NULL);
	keep(open, answer->object);
	handles_reply(question->server->handles, request, &handle, &(struct fuse_file_info){0});
	shared_release(open);
}

void serve_opendir(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
	static const struct operation operation = {"listing", list, reply_open};

	(void)info;
	request_ask(request, id, (struct question){.operation = &operation});
}

/* Going back to the start, as rewinddir() does, lists the directory again. */
static bool find_listing(struct errand *errand, const struct question *question,
			 struct answer *answer, struct fault *fault)
{
	struct open_directory *open = question->subject;

	pthread_mutex_lock(&open->lock);
	uint64_t fingerprint = open->fingerprint;
	if (question->offset > 0 || (!open->was_read && clock_now() - open->used_at < KERNEL_KEEPS))
		answer->object = shared_hold(open->directory);
	pthread_mutex_unlock(&open->lock);
	if (answer->object)
		return true;
	if (!list(errand, question, answer, fault))
		return false;

	/* Offsets count entries, so in another listing they would skip or repeat some. */
	const struct directory *directory = answer->object;
	return question->offset == 0 || listing_fingerprint(&directory->listing) == fingerprint ||
	       fail_stale(fault);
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

static void reply_entries(fuse_req_t request, const struct question *question,
			  const struct answer *answer)
{
	const struct listing *listing = &((struct directory *)answer->object)->listing;
	struct open_directory *open = question->subject;
	char *out = malloc(question->size);
	size_t length = 0;

	if (!out) {
		fuse_reply_err(request, ENOMEM);
		return;
	}
	pthread_mutex_lock(&open->lock);
	keep(open, answer->object);
	open->was_read = true;
	pthread_mutex_unlock(&open->lock);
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
	struct question question = {
		.operation = &operation, .offset = (uint64_t)offset, .size = size};

	request_take_handle(request, id, handle_of(info), &question);
	request_answer(request, &question);
}
