#pragma once

#include <mutex>

#include "base/audio_ring.hpp"
#include "periphon/player.hpp"
#include "render/harmonics.hpp"
#include "render/nonblocking.hpp"
#include "render/rotator.hpp"

namespace periphon::engine {

/// Carries the field from the audio thread to whoever asks where its sound comes from.
class SoundMapper {
 public:
  SoundMapper(std::size_t sample_rate_hz, std::size_t block_frames);

  /// These two are for the audio thread. Renderers add their rotated fields to the first.
  render::Planes start_block() PERIPHON_NONBLOCKING;
  void finish_block(const render::Quaternion& head) PERIPHON_NONBLOCKING;

  /// For any other thread.
  SoundMap map(std::size_t width);

 private:
  static constexpr std::size_t order = 3;
  static constexpr std::size_t channels = render::channels_of_order(order);

  void take_new_sound();

  render::Buffer rotated_;
  render::Buffer in_the_scene_;
  render::Rotator rotator_;
  AudioRing ring_;
  std::atomic<std::size_t> dropped_frames_{0};

  std::mutex mutex_;
  render::Buffer piece_;
  std::size_t stale_frames_;
  double keep_per_piece_;
  std::array<std::array<double, channels>, channels> covariance_{};
};

}  // namespace periphon::engine
