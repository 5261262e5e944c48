#pragma once

#include <optional>

#include "render/frame_window.hpp"
#include "render/nonblocking.hpp"

namespace periphon::render {

/// Changes speed and keeps pitch, by waveform-similarity overlap-add. Every channel is cut and
/// joined at the same frames with the same gains, so directions hold. At speed 1 it is a copy.
/// All but the constructor is real-time safe.
class TimeStretcher {
 public:
  static constexpr double slowest = 0.4;
  static constexpr double fastest = 2.5;

  /// Joins are chosen by the sum of the `guides` channels. No call may exceed `max_frames`.
  TimeStretcher(std::size_t channels, std::vector<std::size_t> guides, std::size_t sample_rate_hz,
                std::size_t max_frames);

  /// How many more frames must be written before that read.
  std::size_t shortfall(std::size_t frames, double speed) const PERIPHON_NONBLOCKING;
  /// Only while there is a shortfall.
  void write(const ConstPlanes& in) PERIPHON_NONBLOCKING;
  void write_silence(std::size_t frames) PERIPHON_NONBLOCKING;
  void read(const Planes& out, double speed) PERIPHON_NONBLOCKING;

  /// The frame of the input that the next read stands for. What it plays is within 35 ms of that,
  /// or 100 ms around an attack.
  double position() const { return position_; }
  /// Before the rest is read at speed 1. Returns the frame that is really played next.
  std::int64_t settle() noexcept {
    position_ = std::max(position_, static_cast<double>(next_));
    return next_;
  }

 private:
  std::optional<std::int64_t> find_attack(std::int64_t from, std::int64_t to, bool last)
      PERIPHON_NONBLOCKING;
  std::optional<std::int64_t> landing_range() PERIPHON_NONBLOCKING;
  void splice() PERIPHON_NONBLOCKING;
  void cross_fade(const Planes& out) PERIPHON_NONBLOCKING;

  std::size_t channels_;
  std::vector<std::size_t> guides_;
  std::size_t overlap_frames_;
  std::size_t hop_frames_;
  std::int64_t tolerance_frames_;
  std::size_t coarse_step_;
  FrameWindow input_;  ///< With the guides' sum as one more channel.
  std::vector<float> coarse_;
  Buffer fade_gains_;

  double position_ = 0;
  std::int64_t next_ = 0;      ///< The frame that is copied next.
  std::int64_t outgoing_ = 0;  ///< The same for the piece that is fading out.
  std::size_t hop_left_frames_ = 0;
  std::size_t fade_left_frames_ = 0;
  float correlation_ = 1;  ///< Of the two pieces.
};

}  // namespace periphon::render
