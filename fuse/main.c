/*
 * lzfs: mounts a directory of compressed files. Each folder here includes only those before it:
 * support (tables, the cache, the log), source (the files as stored, and who may read them), query
 * (searching trees), tree (what the mount shows) and serve (the kernel's requests).
 */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "daemon.h"
#include "message.h"
#include "serve/janitor.h"
#include "session.h"

const char program_name[] = "lzfs";

static void allow_more_descriptors(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
		limit.rlim_cur = limit.rlim_max;
		setrlimit(RLIMIT_NOFILE, &limit);
	}
}

/* Otherwise the source or the mount could get one of their numbers, and be closed with them. */
static void open_standard_streams(void)
{
	int fd;

	do
		fd = open("/dev/null", O_RDWR);
	while (fd >= 0 && fd <= STDERR_FILENO);
	if (fd >= 0)
		close(fd);
}

static bool run(struct arguments *arguments)
{
	int ready = -1;

	if (arguments->wants_help)
		return print_text(help_text, strlen(help_text));
	if (arguments->wants_version)
		return print_version();
	if (arguments->remount)
		return session_remount(arguments);
	open_standard_streams();
	allocator_configure();
	allow_more_descriptors();
	return (arguments->foreground || daemon_fork(&ready)) && session_run(arguments, ready);
}

int main(int argc, char **argv)
{
	struct arguments arguments;
	bool done = arguments_parse(&arguments, argc, argv) && run(&arguments);

	arguments_free(&arguments);
	return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
