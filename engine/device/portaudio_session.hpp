#pragma once

#include <mutex>

#include "periphon/device.hpp"

namespace periphon::engine {

/// Keeps PortAudio initialised. Throws DeviceError.
class PortAudioSession {
 public:
  explicit PortAudioSession(bool verbose);
  ~PortAudioSession();
  PortAudioSession(const PortAudioSession&) = delete;
  PortAudioSession& operator=(const PortAudioSession&) = delete;

  /// PortAudio is not thread-safe, so every call to it is made under this lock.
  /// Throws DeviceError if a lost device has left another thread stuck with it.
  static std::unique_lock<std::timed_mutex> lock();

  static std::vector<DeviceInfo> outputs();
};

}  // namespace periphon::engine
