#pragma once

/// @file
/// The library's version, optional features and SIMD instruction set.

#include "periphon/export.h"

namespace periphon {

/// Returns the library's version, such as "0.1.0". The string is static.
PERIPHON_API const char* version();

/// Returns the SIMD instruction set in use: "avx512", "avx2", "sse2" or "neon".
///
/// The environment variable `PERIPHON_ISA` forces one. The string is static.
/// @throws UsageError if `PERIPHON_ISA` names one that cannot run on this processor.
PERIPHON_API const char* instruction_set();

/// Returns the optional libraries in this build, separated by spaces, such as "sndfile soxr".
///
/// Each has a CMake option, such as `PERIPHON_WITH_SOXR`. The string is static.
PERIPHON_API const char* features();

}  // namespace periphon
