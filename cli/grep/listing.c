#include "listing.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static unsigned type_of(int fd, const struct dirent64 *entry, bool follow_links)
{
	struct stat status;

	if (entry->d_type != DT_UNKNOWN && !(entry->d_type == DT_LNK && follow_links))
		return entry->d_type;
	/* What cannot be examined passes for a file, so that opening it tells the user why. */
	if (fstatat(fd, entry->d_name, &status, follow_links ? 0 : AT_SYMLINK_NOFOLLOW) != 0)
		return DT_REG;
	return IFTODT(status.st_mode);
}

static void add(struct listing *listing, const char *name, unsigned type)
{
	if ((type != DT_REG && type != DT_DIR) || strcmp(name, ".") == 0 || strcmp(name, "..") == 0)
		return;
	buffer_append_byte(&listing->storage, type == DT_DIR);
	buffer_append(&listing->storage, name, strlen(name) + 1);
	listing->count++;
}

static int compare_names(const void *a, const void *b)
{
	const struct listing_entry *const *first = a, *const *second = b;

	return strcmp((*first)->name, (*second)->name);
}

static bool sort(struct listing *listing)
{
	const uint8_t *next = listing->storage.data;

	listing->entries = reallocarray(NULL, listing->count + 1, sizeof *listing->entries);
	if (!listing->entries || listing->storage.failed)
		return false;
	for (size_t i = 0; i < listing->count; i++) {
		listing->entries[i] = (const struct listing_entry *)next;
		next += sizeof(struct listing_entry) + strlen(listing->entries[i]->name) + 1;
	}
	qsort(listing->entries, listing->count, sizeof *listing->entries, compare_names);
	return true;
}

/* fdopendir() would add three system calls and an allocation to each directory. */
bool listing_read(struct listing *listing, int fd, bool follow_links, struct fault *fault)
{
	_Alignas(struct dirent64) char block[32 * KIB];
	ssize_t got;

	*listing = (struct listing){0};
	while ((got = getdents64(fd, block, sizeof block)) > 0) {
		for (ssize_t at = 0; at < got;) {
			const struct dirent64 *entry = (const struct dirent64 *)(block + at);

			add(listing, entry->d_name, type_of(fd, entry, follow_links));
			at += entry->d_reclen;
		}
	}
	if (got < 0)
		return fail_errno(fault, errno);
	return sort(listing) || fail_memory(fault);
}

void listing_free(struct listing *listing)
{
	free(listing->entries);
	buffer_free(&listing->storage);
}
