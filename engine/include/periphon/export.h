#ifndef PERIPHON_EXPORT_H
#define PERIPHON_EXPORT_H

/**
 * @file
 * The macros that mark exported and real-time safe functions, in both C and C++.
 *
 * `PERIPHON_NONBLOCKING` marks a function that is real-time safe: it never allocates, frees, locks,
 * waits or throws. In C++ it includes `noexcept`, which is how this reference shows it. Clang 20
 * and later can check, with `-Wfunction-effects`, that your audio callback calls only such
 * functions.
 */

/**
 * @def PERIPHON_API
 * Marks what the shared library exports. Everything else in it is hidden.
 *
 * On Windows, `PERIPHON_STATIC` must be defined to link with the static library.
 */
#if !defined(_WIN32)
#define PERIPHON_API __attribute__((visibility("default")))
#elif defined(PERIPHON_STATIC)
#define PERIPHON_API
#elif defined(PERIPHON_BUILDING)
#define PERIPHON_API __declspec(dllexport)
#else
#define PERIPHON_API __declspec(dllimport)
#endif

/* Marks a function that is real-time safe, as the top of this file describes. */
#if defined(__cplusplus) && !defined(PERIPHON_NONBLOCKING)
#if __has_cpp_attribute(clang::nonblocking)
#define PERIPHON_NONBLOCKING noexcept [[clang::nonblocking]]
#else
#define PERIPHON_NONBLOCKING noexcept
#endif
#elif !defined(PERIPHON_NONBLOCKING) && defined(__has_attribute)
#if __has_attribute(nonblocking)
#define PERIPHON_NONBLOCKING __attribute__((nonblocking))
#endif
#endif
#ifndef PERIPHON_NONBLOCKING
#define PERIPHON_NONBLOCKING
#endif

#endif
