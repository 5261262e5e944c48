#pragma once

// Marks for the audio path. Clang 20 and later check them: -Wfunction-effects when it compiles, and
// -fsanitize=realtime when it runs. A function whose body the compiler can see needs no mark.

// The same as in periphon/export.h, which render/ cannot include.
#ifndef PERIPHON_NONBLOCKING
#if __has_cpp_attribute(clang::nonblocking)
#define PERIPHON_NONBLOCKING noexcept [[clang::nonblocking]]
#else
#define PERIPHON_NONBLOCKING noexcept
#endif
#endif

/// Code that never blocks, though the compiler cannot prove it. RealtimeSanitizer still checks it.
/// The function around it must be marked.
#if __has_cpp_attribute(clang::nonblocking)
#define PERIPHON_ASSUME_NONBLOCKING(...)                                                      \
  _Pragma("clang diagnostic push") _Pragma("clang diagnostic ignored \"-Wfunction-effects\"") \
      __VA_ARGS__ _Pragma("clang diagnostic pop")
#else
#define PERIPHON_ASSUME_NONBLOCKING(...) __VA_ARGS__
#endif

#if defined(__has_feature)
#if __has_feature(realtime_sanitizer)
#include <sanitizer/rtsan_interface.h>
#define PERIPHON_REALTIME_SANITIZER
#endif
#endif

namespace periphon::render {

/// While one lives, RealtimeSanitizer lets this thread block: for a host that has asked us to.
#ifdef PERIPHON_REALTIME_SANITIZER
using BlockingAllowed = __rtsan::ScopedDisabler;
#else
struct BlockingAllowed {};
#endif

}  // namespace periphon::render
