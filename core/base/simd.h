/* Instruction sets, and the choice among the builds of a kernel. */
#pragma once

#include "base/fault.h"

enum simd {
	SIMD_PORTABLE,
	SIMD_AVX2,
	SIMD_AVX512,
};

/* The best set that this build and this processor both have. */
enum simd simd_available(void);
/* The same, capped by LZFS_SIMD. Refuses a value that names no set. */
bool simd_from_environment(enum simd *simd, struct fault *fault);
const char *simd_name(enum simd simd);

/*
 * A kernel is a source file that the build compiles once per set, with KERNEL_SET and VECTOR_BYTES
 * defined. Its header gives a function type and says DECLARE_KERNEL(type, name); its source
 * defines KERNEL(name); its callers call SELECT_KERNEL(name, simd).
 */
#define KERNEL_JOIN(name, set) name##_##set
#define KERNEL_IN_SET(name, set) KERNEL_JOIN(name, set)
#define KERNEL(name) KERNEL_IN_SET(name, KERNEL_SET)
#define DECLARE_KERNEL(type, name) type name##_portable, name##_avx2, name##_avx512

#ifdef HAVE_X86_KERNELS
#define SELECT_KERNEL(name, simd)              \
	((simd) == SIMD_AVX512 ? name##_avx512 \
	 : (simd) == SIMD_AVX2 ? name##_avx2   \
			       : name##_portable)
#else
#define SELECT_KERNEL(name, simd) ((void)(simd), name##_portable)
#endif
