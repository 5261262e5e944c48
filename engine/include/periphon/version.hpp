#pragma once

#include "periphon/export.h"

namespace periphon {

/// Such as "0.1.0".
PERIPHON_API const char* version();

/// The kernels in use: "avx512", "avx2", "sse2" or "neon". The environment variable PERIPHON_ISA
/// forces one; throws UsageError if that one cannot run here.
PERIPHON_API const char* instruction_set();

}  // namespace periphon
