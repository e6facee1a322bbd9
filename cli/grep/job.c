#include "job.h"

#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct job *job_new(struct job_source *source, enum job_kind kind, const char *name, size_t length)
{
	struct job *job = malloc(sizeof *job + length + 1);

	if (!job) {
		fail_memory(&source->fault);
		return NULL;
	}
	*job = (struct job){.kind = kind};
	if (name)
		memcpy(job->name, name, length);
	job->name[length] = '\0';
	return job;
}

static int open_below(int directory, const char *path, int flags)
{
	int fd = openat(directory, path, O_RDONLY | O_NOCTTY | flags);

	if (directory != AT_FDCWD) {
		int error = errno;

		close(directory);
		errno = error;
	}
	return fd;
}

int open_path(const char *path, int flags)
{
	int directory = AT_FDCWD;

	while (strlen(path) >= PATH_MAX) {
		char stretch[PATH_MAX] = "";
		char *slash = strrchr(memcpy(stretch, path, PATH_MAX - 1), '/');

		if (!slash)
			break;
		slash[1] = '\0';
		path += slash - stretch;
		path += strspn(path, "/");
		directory = open_below(directory, stretch, O_PATH | O_DIRECTORY);
		if (directory < 0)
			return -1;
	}
	return open_below(directory, path, flags);
}

void outcome_absorb(struct outcome *whole, const struct outcome *part)
{
	whole->failed |= part->failed;
	if (!part->count || (whole->count && whole->distance < part->distance))
		return;
	whole->count = part->count + (whole->distance == part->distance ? whole->count : 0);
	whole->distance = part->distance;
}
