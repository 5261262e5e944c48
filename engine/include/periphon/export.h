#ifndef PERIPHON_EXPORT_H
#define PERIPHON_EXPORT_H

/* Marks what the shared library exports. Everything else in it is hidden. */
#if !defined(_WIN32)
#define PERIPHON_API __attribute__((visibility("default")))
#elif defined(PERIPHON_STATIC)
#define PERIPHON_API
#elif defined(PERIPHON_BUILDING)
#define PERIPHON_API __declspec(dllexport)
#else
#define PERIPHON_API __declspec(dllimport)
#endif

/* Marks a function that is real-time safe: it never allocates, frees, locks, waits or throws.
 * Clang 20 and later can check that a host's audio callback calls only such functions. */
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
