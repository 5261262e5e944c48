#pragma once

#include <atomic>
#include <string>

#include "support/audio.hpp"

namespace support {

/// Linking this replaces PortAudio for the whole program, with stereo devices that a test runs
/// by hand and can freeze. Only one may exist at a time.
class FakePortAudio {
 public:
  enum class Call { none, initialize, open, start, close };

  struct Output {
    std::string name;
    std::string system;
    double only_rate_hz = 0;  ///< 0 takes any.
  };

  FakePortAudio();
  /// Lets a frozen call go on, and waits until PortAudio has been terminated.
  ~FakePortAudio();
  FakePortAudio(const FakePortAudio&) = delete;
  FakePortAudio& operator=(const FakePortAudio&) = delete;

  /// Calls the callback of the stream that is running, and returns the left channel. Empty if
  /// there is none.
  static Signal play(size_t frames, double now_seconds = 0, double queued_seconds = 0,
                     bool reports_underrun = false);
  /// What PortAudio finds when it next starts. The first is its default.
  static void plug_in(std::vector<Output> outputs);
  /// "system: name", or empty.
  static std::string playing_on();
  /// As when the cable is pulled.
  static void end_stream();

  static constexpr double latency_seconds = 0.03;
  /// That call blocks for as long as this names it.
  static inline std::atomic<Call> frozen = Call::none;
  static inline std::atomic<bool> blocked = false;
  static inline std::atomic<int> streams_started = 0;
  static inline std::atomic<int> sessions = 0;
  /// Whether the open stream has asked for that priority, and whether it then fails to start.
  static inline std::atomic<bool> realtime = false;
  static inline std::atomic<bool> refuses_realtime = false;
};

}  // namespace support
