#pragma once

#include <atomic>
#include <string>

#include "support/audio.hpp"

namespace support {

/// Linking this replaces PortAudio for the whole program, with one stereo device that a test runs
/// by hand and can freeze. Only one may exist at a time.
class FakePortAudio {
 public:
  enum class Call { none, initialize, open, start, close };

  FakePortAudio();
  /// Lets a frozen call go on, and waits until PortAudio has been terminated.
  ~FakePortAudio();
  FakePortAudio(const FakePortAudio&) = delete;
  FakePortAudio& operator=(const FakePortAudio&) = delete;

  /// Calls the callback of the stream that is running, and returns the left channel. Empty if
  /// there is none.
  static Signal play(size_t frames);
  /// As when the cable is pulled.
  static void end_stream();

  static constexpr double latency_seconds = 0.03;
  /// That call blocks for as long as this names it.
  static inline std::atomic<Call> frozen = Call::none;
  static inline std::atomic<bool> blocked = false;
  static inline std::atomic<int> streams_started = 0;
  static inline std::atomic<int> sessions = 0;
};

}  // namespace support
