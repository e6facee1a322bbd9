/* Preloaded into a program, fails its allocation number FAILING_ALLOCATION, and says so. */
#include <dlfcn.h>
#include <errno.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t nmemb, size_t size);
void *__libc_realloc(void *ptr, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

/* The loader and libarchive end the process when some of their small allocations fail. */
static bool is_spared(const void *caller, size_t size)
{
	Dl_info code;

	return size < 16384 && dladdr(caller, &code) &&
	       (strstr(code.dli_fname, "/ld-") || strstr(code.dli_fname, "/libarchive"));
}

#define FAILS(size) fails(__builtin_return_address(0), size)

static bool fails(const void *caller, size_t size)
{
	static const char note[] = "allocation failed\n";
	static atomic_long count;
	const char *failing = getenv("FAILING_ALLOCATION");

	if (!failing || is_spared(caller, size) || count++ != strtol(failing, NULL, 10))
		return false;
	if (write(STDERR_FILENO, note, sizeof note - 1) < 0)
		abort();
	errno = ENOMEM;
	return true;
}

void *malloc(size_t size)
{
	return FAILS(size) ? NULL : __libc_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
	return FAILS(nmemb * size) ? NULL : __libc_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
	return FAILS(size) ? NULL : __libc_realloc(ptr, size);
}

void *aligned_alloc(size_t alignment, size_t size)
{
	return FAILS(size) ? NULL : __libc_memalign(alignment, size);
}
