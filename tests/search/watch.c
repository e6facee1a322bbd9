#include "search/watch.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

enum {
	PATIENCE_SECONDS = 180,
};

static char running[4096];
static size_t running_length;

/* ASan calls this before it reports. */
void __asan_on_error(void);
void __asan_on_error(void)
{
	if (write(STDERR_FILENO, running, running_length) < 0)
		_exit(1);
}

static void on_signal(int number)
{
	__asan_on_error();
	signal(number, SIG_DFL);
	raise(number);
}

void watch_case(const struct buffer *description)
{
	static const int fatal[] = {SIGSEGV, SIGBUS,  SIGILL, SIGFPE,
				    SIGABRT, SIGALRM, SIGINT, SIGTERM};

	running_length = MIN(description->length, sizeof running);
	memcpy(running, description->data, running_length);
	for (size_t i = 0; i < COUNT_OF(fatal); i++)
		signal(fatal[i], on_signal);
	alarm(PATIENCE_SECONDS);
}

void watch_end(void)
{
	running_length = 0;
	alarm(0);
}
