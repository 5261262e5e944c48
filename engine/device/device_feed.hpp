#pragma once

#include <atomic>
#include <cstdint>

#include "base/host_audio.hpp"
#include "render/nonblocking.hpp"

namespace periphon::engine {

/// What a device plays.
class DeviceFeed {
 public:
  virtual ~DeviceFeed() = default;

  virtual std::size_t sample_rate_hz() const PERIPHON_NONBLOCKING = 0;
  virtual std::size_t channels() const PERIPHON_NONBLOCKING = 0;
  /// The WAVE mask of its first channels, if they are loudspeakers with names.
  virtual std::uint32_t channel_mask() const { return 0; }

  /// For the audio thread.
  virtual void pull(HostAudio<float> out, std::size_t frames, double output_latency_seconds)
      PERIPHON_NONBLOCKING = 0;

  /// For any thread.
  virtual void count_underrun() PERIPHON_NONBLOCKING { ++underruns_; }
  std::uint64_t underruns() const noexcept { return underruns_; }
  /// The output was broken off, so the sound should fade back in.
  virtual void resume_gently() PERIPHON_NONBLOCKING = 0;

 private:
  std::atomic<std::uint64_t> underruns_{0};
};

}  // namespace periphon::engine
