/*
 * tests/run-avx512-emulated puts this before every source. The AVX-512 kernels then take their own
 * branches and vector width, but are compiled to AVX2, with SIMDe's versions of the intrinsics.
 */
#pragma once

#define __builtin_cpu_supports(feature) \
	(__builtin_strncmp(feature, "avx512", 6) == 0 || __builtin_cpu_supports(feature))

#ifdef __AVX512F__
#pragma GCC target("no-avx512f")
#undef __AVX512F__
#undef __AVX512BW__
#undef __AVX512VL__

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

#define __AVX512F__ 1
#define __AVX512BW__ 1
#define __AVX512VL__ 1
#endif
