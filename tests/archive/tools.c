#include "archive/tools.h"

#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/unit.h"

static int run_shell(const char *command, int in, int out)
{
	const char *arguments[] = {"sh", "-c", command, NULL};
	posix_spawn_file_actions_t actions;
	pid_t child;
	int status;

	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, in, STDIN_FILENO);
	posix_spawn_file_actions_adddup2(&actions, out, STDOUT_FILENO);
	posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
	assert_int_equal(posix_spawnp(&child, "sh", &actions, NULL, (char **)arguments, environ),
			 0);
	posix_spawn_file_actions_destroy(&actions);
	assert_int_equal(waitpid(child, &status, 0), child);
	return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

struct buffer filter_through(const char *command, const void *input, size_t length, int *status)
{
	int in = memfd_create("in", 0), out = memfd_create("out", 0);
	struct buffer output = {0};

	assert_int_equal(pwrite(in, length ? input : "", length, 0), length);

	int result = run_shell(command, in, out);
	if (status)
		*status = result;
	else if (result)
		fail_msg("`%s` ended with %d", command, result);
	length = (size_t)lseek(out, 0, SEEK_END);
	assert_int_equal(pread(out, buffer_reserve(&output, length), length, 0), length);
	output.length = length;
	close(in);
	close(out);
	return output;
}

struct buffer random_words(struct random *random, size_t length)
{
	struct buffer text = {0};

	buffer_reserve(&text, length);
	while (text.length < length) {
		struct random word = {random_between(random, 0, random_between(random, 0, 2000))};

		for (size_t letters = random_between(&word, 2, 9); letters; letters--)
			buffer_append_byte(&text, (uint8_t)random_between(&word, 'a', 'z'));
		buffer_append_byte(&text, random_one_in(random, 10) ? '\n' : ' ');
	}
	text.length = length;
	return text;
}

void assert_bytes_equal(const struct buffer *found, const void *expected, size_t length)
{
	assert_int_equal(found->length, length);
	assert_true(!length || memcmp(found->data, expected, length) == 0);
}
