#ifndef PERIPHON_C_RESULT_H
#define PERIPHON_C_RESULT_H

/**
 * @file
 * Result codes, and the text that explains a failure.
 */

#include <stdint.h>

#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The outcome of a call: #PERIPHON_OK, or a `PERIPHON_ERROR_` code. */
typedef int32_t periphon_result;

/** The values of a #periphon_result. */
enum {
  PERIPHON_OK = 0,             /**< The call succeeded. */
  PERIPHON_ERROR_USAGE = 1,    /**< An argument is null or out of range. */
  PERIPHON_ERROR_INPUT = 2,    /**< A file is missing, damaged or unplayable. */
  PERIPHON_ERROR_OUTPUT = 3,   /**< A file cannot be written. */
  PERIPHON_ERROR_DEVICE = 4,   /**< A sound device or a tracker's port cannot be used. */
  PERIPHON_ERROR_MEMORY = 5,   /**< Memory ran out. */
  PERIPHON_ERROR_INTERNAL = 6, /**< An unexpected failure, which no other code describes. */
  PERIPHON_ERROR_CANCELLED = 7 /**< A keep-going or progress callback returned 0. */
};

/**
 * Returns a fixed English phrase for a result code, such as "out of memory". The string is static.
 * An unknown code gives "unknown error". Real-time safe.
 */
PERIPHON_API const char* periphon_result_text(periphon_result result) PERIPHON_NONBLOCKING;

/**
 * Returns one line that explains the calling thread's last failure. It names the file or device,
 * the cause and the remedy. A remedy may name a field by its C++ name, such as `input.format`.
 *
 * The string is "" before any failure, and is valid until the thread's next one. A call that
 * succeeds does not clear it, and real-time safe functions never set it.
 */
PERIPHON_API const char* periphon_last_error(void);

#ifdef __cplusplus
}
#endif

#endif
