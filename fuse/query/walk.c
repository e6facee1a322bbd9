#include "query/walk.h"

#include <stdlib.h>
#include <string.h>

#include "support/clock.h"

enum {
	OPEN_FRAMES = 4,
};

struct frame {
	struct folder *folder; /* NULL while the walk is far below it */
	struct version version;
	struct listing listing;
	size_t next;
	size_t shown_length, stored_length; /* of its paths */
	bool pruned;
};

static size_t depth_of(const struct walk *walk)
{
	return walk->frames.length / sizeof(struct frame);
}

static struct frame *frame_at(const struct walk *walk, size_t depth)
{
	return (struct frame *)walk->frames.data + depth;
}

static struct frame *innermost(const struct walk *walk)
{
	return frame_at(walk, depth_of(walk) - 1);
}

static bool extend_path(struct buffer *path, size_t length, const char *name)
{
	path->length = length;
	if (length && *name)
		buffer_append_byte(path, '/');
	if (!buffer_append(path, name, strlen(name) + 1))
		return false;
	path->length--;
	return true;
}

/* Makes the paths those of an entry of the innermost folder, or with empty names, its own. */
static bool set_paths(struct walk *walk, const char *shown, const char *stored, struct fault *fault)
{
	const struct frame *frame = innermost(walk);

	return (extend_path(&walk->shown_path, frame->shown_length, shown) &&
		extend_path(&walk->stored_path, frame->stored_length, stored)) ||
	       fail_memory(fault);
}

static bool push(struct walk *walk, struct folder *folder, const struct listing *listing,
		 struct fault *fault)
{
	struct frame frame = {.folder = folder,
			      .version = folder->version,
			      .listing = *listing,
			      .shown_length = walk->shown_path.length,
			      .stored_length = walk->stored_path.length};

	if (!buffer_append(&walk->frames, &frame, sizeof frame))
		return fail_memory(fault);
	shared_hold(folder);
	if (depth_of(walk) > OPEN_FRAMES + 1) {
		struct frame *far = frame_at(walk, depth_of(walk) - 1 - OPEN_FRAMES);

		/* The folders of a tar file share one descriptor. */
		if (far->folder && !far->folder->tarball) {
			shared_release(far->folder);
			far->folder = NULL;
		}
	}
	return true;
}

static void pop(struct walk *walk)
{
	struct frame *frame = innermost(walk);

	shared_release(frame->folder);
	if (depth_of(walk) > 1)
		listing_free(&frame->listing);
	walk->frames.length -= sizeof *frame;
}

bool walk_begin(struct walk *walk, struct folder *folder, const struct listing *tops,
		struct fault *fault)
{
	return (extend_path(&walk->stored_path, 0, folder->path) || fail_memory(fault)) &&
	       push(walk, folder, tops, fault);
}

void walk_end(struct walk *walk)
{
	while (depth_of(walk))
		pop(walk);
	buffer_free(&walk->frames);
	buffer_free(&walk->shown_path);
	buffer_free(&walk->stored_path);
}

void walk_prune(struct walk *walk)
{
	for (size_t depth = depth_of(walk); depth > 1 && !frame_at(walk, depth - 1)->pruned;
	     depth--)
		frame_at(walk, depth - 1)->pruned = true;
}

void step_free(struct step *step)
{
	if (step)
		shared_release(step->folder);
	free(step);
}

static struct step *step_new(struct walk *walk, enum step_kind kind, const char *shown,
			     const char *stored, struct fault *fault)
{
	if (!set_paths(walk, shown, stored, fault))
		return NULL;

	size_t path_size = walk->shown_path.length + 1;
	struct step *step = malloc(sizeof *step + path_size + strlen(stored) + 1);
	if (!step) {
		fail_memory(fault);
		return NULL;
	}
	*step = (struct step){
		.kind = kind, .top = frame_at(walk, 0)->next - 1, .finding.as_of = clock_now()};
	char *after_path = mempcpy(step->path, walk->shown_path.data, path_size);
	step->stored = memcpy(after_path, stored, strlen(stored) + 1);
	return step;
}

/* Makes a failure the step's trouble, if that is what it is. What has vanished is none. */
static bool note_trouble(const struct walk *walk, struct step *step, const struct fault *fault)
{
	if (fault->errnum != ENOENT)
		step->trouble = *fault;
	return !errand_must_end(walk->errand, fault);
}

static bool descend(struct walk *walk, struct folder *folder, struct step *step,
		    struct fault *fault)
{
	struct listing listing;

	if (walk->recall && walk->recall(walk, &folder->version, &step->finding))
		return true;
	if (!errand_may_linger(walk->errand, fault) ||
	    !listing_read(walk->errand, folder, walk->order, &listing, fault))
		return false;
	if (!push(walk, folder, &listing, fault)) {
		listing_free(&listing);
		return false;
	}
	step->kind = STEP_ENTER;
	if (folder_damage(folder))
		step->trouble = *folder_damage(folder);
	return true;
}

static bool step_to(struct walk *walk, const struct entry *entry, struct step **step,
		    struct fault *fault)
{
	struct folder *outer = innermost(walk)->folder;

	*step = step_new(walk, entry->type == S_IFREG ? STEP_FILE : STEP_PASS, entry->name,
			 entry->stored, fault);
	if (!*step)
		return false;
	if (entry->type == S_IFREG) {
		(*step)->folder = shared_hold(outer);
		return true;
	}
	struct folder *folder = folder_enter(walk->errand, outer, entry->stored, fault);
	bool entered = folder && descend(walk, folder, *step, fault);
	shared_release(folder);
	return entered || note_trouble(walk, *step, fault);
}

static bool leave(struct walk *walk, struct step **step, struct fault *fault)
{
	const struct frame *frame = innermost(walk);

	*step = step_new(walk, STEP_LEAVE, "", "", fault);
	if (!*step)
		return false;
	(*step)->version = frame->version;
	(*step)->finding.incomplete = frame->next < frame->listing.count;
	pop(walk);
	return true;
}

static bool reopen(struct walk *walk, struct fault *fault)
{
	struct frame *frame = innermost(walk);

	if (!frame->folder && set_paths(walk, "", "", fault))
		frame->folder = folder_open(walk->errand, (char *)walk->stored_path.data, fault);
	return frame->folder;
}

static bool take_step(struct walk *walk, struct step **step, struct fault *fault)
{
	struct frame *frame = innermost(walk);
	struct fault trouble;

	while (frame->next < frame->listing.count &&
	       frame->listing.entries[frame->next].type == S_IFLNK)
		frame->next++;
	if (frame->pruned || frame->next == frame->listing.count)
		return depth_of(walk) == 1 || leave(walk, step, fault);
	if (reopen(walk, &trouble))
		return step_to(walk, &frame->listing.entries[frame->next++], step, fault);
	if (!leave(walk, step, fault))
		return false;
	*fault = trouble;
	return note_trouble(walk, *step, fault);
}

bool walk_next(struct walk *walk, struct step **step, struct fault *fault)
{
	*step = NULL;
	if (is_cancelled(&walk->errand->cancel))
		return fail_cancelled(fault);
	if (take_step(walk, step, fault))
		return true;
	step_free(*step);
	*step = NULL;
	return false;
}
