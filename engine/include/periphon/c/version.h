#ifndef PERIPHON_C_VERSION_H
#define PERIPHON_C_VERSION_H

/**
 * @file
 * The library's version, and what this build of it contains.
 */

#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Returns the library's version as a static string, such as "0.1.0". */
PERIPHON_API const char* periphon_version(void);

/**
 * Returns the names of the optional libraries in this build. The string is static, and has spaces
 * between the names, as in "sndfile soxr".
 */
PERIPHON_API const char* periphon_features(void);

/**
 * Returns the name of the SIMD instruction set in use: "avx512", "avx2", "sse2" or "neon". The
 * string is static. The environment variable `PERIPHON_ISA` forces a set. If that set cannot run on
 * this machine, the result is null and periphon_last_error() says why.
 */
PERIPHON_API const char* periphon_instruction_set(void);

#ifdef __cplusplus
}
#endif

#endif
