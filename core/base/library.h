/*
 * Shared libraries that are loaded when first needed, so that a run pays only for those it uses.
 *
 *	#define FUNCTIONS(F) F(inflate) F(inflateEnd)
 *	DEFINE_LIBRARY(zlib, "libz.so.1", FUNCTIONS)
 *
 * defines load_zlib(fault), which any thread may call at any time. Once it has given true,
 * zlib.inflate and zlib.inflateEnd can be called, with the types that the library's header gives.
 */
#pragma once

#include "base/fault.h"

struct library {
	const char *soname;
	const char *const *names; /* up to a NULL */
	void *functions;	  /* a pointer for each name */
	atomic_bool loaded;
};

/* A failure is a FAULT_SYSTEM and is not remembered. A library is never unloaded. */
bool library_load(struct library *library, struct fault *fault);

/* NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a member's name */
#define LIBRARY_POINTER(function) __typeof__(function) *function;
#define LIBRARY_NAME(function) #function,

#define DEFINE_LIBRARY(table, file, LIST)                                         \
	static struct {                                                           \
		LIST(LIBRARY_POINTER)                                             \
	}(table);                                                                 \
	static bool load_##table(struct fault *fault)                             \
	{                                                                         \
		static const char *const names[] = {LIST(LIBRARY_NAME) NULL};     \
		static struct library library = {                                 \
			.soname = (file), .names = names, .functions = &(table)}; \
                                                                                  \
		return library_load(&library, fault);                             \
	}
