#include "walk.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "listing.h"

struct walk_level {
	struct walk_level *parent;
	struct listing listing;
	size_t taken;
	size_t path_length; /* with its slash */
	struct stat status; /* only where links are followed */
};

bool job_passes_filter(struct job *job, const struct settings *settings, const char *name)
{
	enum verdict verdict = filter_judge(&settings->file_filter, name);

	job->only_as_tar = verdict == NOT_INCLUDED && settings->untar;
	return verdict == TAKEN || job->only_as_tar;
}

static struct job *job_at_path(struct walk *walk, enum job_kind kind, bool one_of_several)
{
	const struct buffer *path = &walk->path;
	struct job *job = job_new(&walk->source, kind, (const char *)path->data, path->length);
	enum naming naming = walk->settings->naming;

	if (job)
		job->named = naming == NAME_ALWAYS || (naming == NAME_IF_SEVERAL && one_of_several);
	return job;
}

static struct job *trouble_at_path(struct walk *walk, const struct fault *fault, bool is_warning)
{
	if (!walk->path.length)
		buffer_append_byte(&walk->path, '.');
	struct job *job = job_at_path(walk, JOB_SETTLED, true);

	if (job) {
		job->fault = *fault;
		job->outcome.is_warning = is_warning;
	}
	return job;
}

/* Replaces what follows the first `keep` bytes of the path, and leaves a NUL after it. */
static bool set_path(struct walk *walk, size_t keep, const char *name)
{
	walk->path.length = keep;
	if (!buffer_append(&walk->path, name, strlen(name) + 1))
		return fail_memory(&walk->source.fault);
	walk->path.length--;
	return true;
}

static void leave(struct walk *walk)
{
	struct walk_level *level = walk->deepest;

	walk->deepest = level->parent;
	listing_free(&level->listing);
	free(level);
}

static bool closes_loop(struct walk_level *level, int fd)
{
	if (fstat(fd, &level->status) != 0)
		return false;
	for (const struct walk_level *above = level->parent; above; above = above->parent) {
		if (above->status.st_dev == level->status.st_dev &&
		    above->status.st_ino == level->status.st_ino)
			return true;
	}
	return false;
}

static void end_with_one_slash(struct buffer *path)
{
	if (!path->length)
		return;
	while (path->length && path->data[path->length - 1] == '/')
		path->length--;
	buffer_append_byte(path, '/');
}

/* Goes into the directory at the path, and closes `fd`. Gives a job only to report trouble. */
static struct job *enter(struct walk *walk, int fd)
{
	bool follow = walk->settings->follow_links;
	struct walk_level *level = calloc(1, sizeof *level);
	struct job *trouble = NULL;
	struct fault fault = {0};

	if (!level) {
		close(fd);
		fail_memory(&walk->source.fault);
		return NULL;
	}
	level->parent = walk->deepest;
	walk->deepest = level;
	bool loops = follow && closes_loop(level, fd);
	if (loops)
		fault_describe_errno(&fault, ELOOP);
	if (loops || !listing_read(&level->listing, fd, follow, &fault)) {
		leave(walk);
		trouble = trouble_at_path(walk, &fault, loops);
	} else {
		end_with_one_slash(&walk->path);
		level->path_length = walk->path.length;
	}
	close(fd);
	return trouble;
}

static struct job *open_and_enter(struct walk *walk, const char *path, int flags)
{
	int fd = open_path(path, O_DIRECTORY | flags);
	struct fault fault;

	if (fd >= 0)
		return enter(walk, fd);
	fault_describe_errno(&fault, errno);
	return trouble_at_path(walk, &fault, false);
}

/* The steps of the walk give a job, or NULL where they have none to give. */

static struct job *step_in_directory(struct walk *walk)
{
	const struct settings *settings = walk->settings;
	struct walk_level *level = walk->deepest;

	if (level->taken == level->listing.count) {
		leave(walk);
		return NULL;
	}
	const struct listing_entry *entry = level->listing.entries[level->taken++];
	if (!set_path(walk, level->path_length, entry->name))
		return NULL;
	if (entry->is_directory) {
		if (filter_judge(&settings->directory_filter, entry->name) != TAKEN)
			return NULL;
		return open_and_enter(walk, (const char *)walk->path.data,
				      settings->follow_links ? 0 : O_NOFOLLOW);
	}
	struct job *job = job_at_path(walk, JOB_FOUND, true);
	if (!job || job_passes_filter(job, settings, entry->name))
		return job;
	free(job);
	return NULL;
}

static struct job *step_to_operand(struct walk *walk, const char *operand)
{
	const struct settings *settings = walk->settings;
	bool several = settings->operand_count > 1 || settings->file_list;

	if (!settings->file_list && strcmp(operand, "-") == 0)
		return set_path(walk, 0, settings->label)
			       ? job_at_path(walk, JOB_STANDARD_INPUT, several)
			       : NULL;
	if (!set_path(walk, 0, operand))
		return NULL;

	/* Whatever keeps it from being opened as a directory, its job will find out. */
	int fd =
		settings->directories == DIRECTORIES_RECURSE ? open_path(operand, O_DIRECTORY) : -1;
	if (fd < 0)
		return job_at_path(walk, JOB_OPERAND, several);
	if (filter_judge(&settings->directory_filter, operand) == TAKEN)
		return enter(walk, fd);
	close(fd);
	return NULL;
}

static struct job *step_without_operands(struct walk *walk)
{
	/* Names below the working directory have no "./" unless the user gave it. */
	if (walk->settings->directories == DIRECTORIES_RECURSE)
		return open_and_enter(walk, ".", 0);
	return step_to_operand(walk, "-");
}

static const char *next_operand(struct walk *walk)
{
	const struct settings *settings = walk->settings;

	if (walk->operands_taken < settings->operand_count)
		return settings->operands[walk->operands_taken++];
	if (!walk->file_list)
		return NULL;
	if (getdelim(&walk->listed_name, &walk->listed_room, '\0', walk->file_list) >= 0)
		return walk->listed_name;
	if (!feof(walk->file_list))
		fault_describe(&walk->source.fault, FAULT_SYSTEM, "%.150s: %m",
			       settings->file_list);
	return NULL;
}

static struct job *next_job(struct job_source *source)
{
	struct walk *walk = CONTAINER_OF(source, struct walk, source);
	const struct settings *settings = walk->settings;
	struct job *job = NULL;

	if (!settings->operand_count && !settings->file_list && walk->operands_taken++ == 0)
		job = step_without_operands(walk);
	while (!job && !source->fault.kind) {
		if (walk->deepest) {
			job = step_in_directory(walk);
			continue;
		}
		const char *operand = next_operand(walk);
		if (!operand)
			break;
		job = step_to_operand(walk, operand);
	}
	return job;
}

bool walk_open(struct walk *walk, const struct settings *settings, struct fault *fault)
{
	const char *list = settings->file_list;

	*walk = (struct walk){.source.next = next_job, .settings = settings};
	if (!list)
		return true;
	walk->file_list = strcmp(list, "-") == 0 ? stdin : fopen(list, "r");
	return walk->file_list || fail(fault, FAULT_SYSTEM, "%.150s: %m", list);
}

void walk_close(struct walk *walk)
{
	while (walk->deepest)
		leave(walk);
	if (walk->file_list && walk->file_list != stdin)
		fclose(walk->file_list);
	free(walk->listed_name);
	buffer_free(&walk->path);
}

static bool add_size(const struct job *job, uint64_t *total)
{
	struct stat status;

	if (job->kind == JOB_STANDARD_INPUT ? fstat(STDIN_FILENO, &status)
					    : stat(job->name, &status))
		return true;
	if (S_ISREG(status.st_mode))
		*total += (uint64_t)status.st_size;
	return S_ISREG(status.st_mode) || S_ISDIR(status.st_mode);
}

bool walk_measure(const struct settings *settings, const atomic_bool *cancel, uint64_t *total)
{
	const char *list = settings->file_list;
	struct stat status;
	struct fault fault;
	struct walk walk;

	/* Only a list in a regular file can be read twice. */
	if (list && (strcmp(list, "-") == 0 || stat(list, &status) || !S_ISREG(status.st_mode)))
		return false;
	bool known = walk_open(&walk, settings, &fault);
	for (struct job *job; known && (job = next_job(&walk.source)); free(job))
		known = add_size(job, total) && !is_cancelled(cancel);
	walk_close(&walk);
	return known && !walk.source.fault.kind;
}
