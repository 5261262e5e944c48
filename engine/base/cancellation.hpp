#pragma once

#include "base/clock.hpp"
#include "periphon/error.hpp"

namespace periphon::engine {

inline void throw_if_cancelled(const KeepGoing& keep_going) {
  if (keep_going && !keep_going()) throw Cancelled();
}

/// For an inner loop: it asks the host at most every 20 ms, and a refusal stands.
inline KeepGoing asked_sparingly(const KeepGoing& keep_going) {
  if (!keep_going) return {};
  return [keep_going, going = true, due_seconds = 0.0]() mutable {
    if (!going || steady_seconds() < due_seconds) return going;
    due_seconds = steady_seconds() + 0.02;
    return going = keep_going();
  };
}

}  // namespace periphon::engine
