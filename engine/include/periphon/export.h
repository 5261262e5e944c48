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

#endif
