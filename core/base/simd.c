#include "base/simd.h"

#include <stdlib.h>
#include <string.h>

static const char *const names[] = {"portable", "avx2", "avx512"};

enum simd simd_available(void)
{
#ifdef HAVE_X86_KERNELS
	if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) {
		bool wide =
			__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");

		return wide ? SIMD_AVX512 : SIMD_AVX2;
	}
#endif
	return SIMD_PORTABLE;
}

bool simd_from_environment(enum simd *simd, struct fault *fault)
{
	const char *cap = getenv("LZFS_SIMD");

	*simd = simd_available();
	if (!cap || !*cap)
		return true;
	for (enum simd set = SIMD_PORTABLE; set <= SIMD_AVX512; set++) {
		if (strcmp(cap, names[set]) == 0) {
			*simd = MIN(*simd, set);
			return true;
		}
	}
	return fail(fault, FAULT_REFUSED, "LZFS_SIMD must be portable, avx2 or avx512, not '%s'",
		    cap);
}

const char *simd_name(enum simd simd)
{
	return names[simd];
}
