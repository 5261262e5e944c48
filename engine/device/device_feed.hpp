#pragma once

#include "base/host_audio.hpp"

namespace periphon::engine {

/// What a device plays.
class DeviceFeed {
 public:
  virtual ~DeviceFeed() = default;

  virtual std::size_t sample_rate_hz() const = 0;
  virtual std::size_t channels() const = 0;

  /// For the audio thread.
  virtual void pull(HostAudio<float> out, std::size_t frames,
                    double output_latency_seconds) noexcept = 0;

  /// For any thread.
  virtual void count_device_underrun() noexcept = 0;
  /// The output was broken off, so the sound should fade back in.
  virtual void resume_gently() noexcept = 0;
};

}  // namespace periphon::engine
