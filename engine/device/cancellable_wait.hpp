#pragma once

#include <future>

#include "base/cancellation.hpp"

namespace periphon::engine {

/// PortAudio cannot be interrupted, so it is called on another thread, which can be left behind.
/// Throws what that thread threw, or Cancelled.
template <class Result>
Result wait_cancellably(std::future<Result> result, const KeepGoing& keep_going) {
  while (result.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready)
    throw_if_cancelled(keep_going);
  return result.get();
}

}  // namespace periphon::engine
