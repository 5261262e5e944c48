#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>

#include "render/fader.hpp"
#include "render/kernels.hpp"
#include "render/limiter.hpp"
#include "render/nonblocking.hpp"

namespace periphon::engine {

/// How long sound takes to stop or start at a pause, a seek, a starved ring or a mute.
inline constexpr double transport_fade_seconds = 0.005;

/// The last of the pipeline: the gains, the limiter, the mute and the meters.
/// All but the constructor is real-time safe.
class OutputStage {
 public:
  struct Setup {
    std::size_t channels = 2;
    float gain = 1;  ///< Fixed, on top of the master gain.
    bool limit = false;
    bool meter_peaks = false;
  };
  struct Meters {
    float peak = 0;  ///< Falling by 20 dB a second.
    std::array<float, 2> first_peaks{};
    float lowest_limiter_gain = 1;
    std::uint64_t limited_blocks = 0;
  };

  OutputStage(const Setup& setup, std::size_t sample_rate_hz, std::size_t block_frames);

  std::size_t latency_frames() const noexcept { return limiter_ ? limiter_->latency_frames() : 0; }
  const Meters& meters() const noexcept { return meters_; }

  /// A master gain that changed while all was silent applies at once.
  void process(const render::Planes& block, float master_gain, bool after_silence)
      PERIPHON_NONBLOCKING;
  /// The output was broken off, so it fades back in.
  void restart_from_silence() noexcept { mute_.jump_to(0); }
  void reset() PERIPHON_NONBLOCKING;

  /// From any thread. It fades out everything, tails included.
  void set_muted(bool muted) noexcept { muted_.store(muted, std::memory_order_relaxed); }

 private:
  void meter(const render::ConstPlanes& block) PERIPHON_NONBLOCKING;

  const render::Kernels* kernels_;
  Setup setup_;
  render::Fader gain_;
  std::optional<render::Limiter> limiter_;
  render::Fader mute_;
  std::atomic<bool> muted_{false};
  float peak_decay_;
  Meters meters_;
};

}  // namespace periphon::engine
