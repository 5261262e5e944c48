#pragma once

#include "periphon/export.h"

namespace periphon {

/// Such as "0.1.0".
PERIPHON_API const char* version();

/// The kernels in use: "avx512", "avx2", "sse2" or "neon". The environment variable PERIPHON_ISA
/// forces one; throws UsageError if that one cannot run here.
PERIPHON_API const char* instruction_set();

/// The optional libraries in this build, with spaces between, such as "sndfile soxr". Each has a
/// CMake option, such as PERIPHON_WITH_SOXR.
PERIPHON_API const char* features();

}  // namespace periphon
