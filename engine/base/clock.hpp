#pragma once

#include <atomic>
#include <chrono>

#include "render/nonblocking.hpp"

namespace periphon::engine {

/// Time in seconds, which never goes back. Real-time safe, from any thread.
class Clock {
 public:
  virtual ~Clock() = default;
  virtual double seconds() const PERIPHON_NONBLOCKING = 0;
};

/// Not a system call where the kernel maps its clock into the process, as on Linux with a TSC.
inline double steady_seconds() PERIPHON_NONBLOCKING {
  const auto now = PERIPHON_ASSUME_NONBLOCKING(std::chrono::steady_clock::now());
  return std::chrono::duration<double>(now.time_since_epoch()).count();
}

class SteadyClock final : public Clock {
 public:
  double seconds() const PERIPHON_NONBLOCKING override { return steady_seconds(); }
};

/// Moves only when it is told to: offline, with the frames that are pulled.
class ManualClock final : public Clock {
 public:
  double seconds() const PERIPHON_NONBLOCKING override {
    return seconds_.load(std::memory_order_relaxed);
  }
  void set(double seconds) noexcept { seconds_.store(seconds, std::memory_order_relaxed); }

 private:
  std::atomic<double> seconds_{0};
};

}  // namespace periphon::engine
