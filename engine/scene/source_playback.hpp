#pragma once

#include "render/fader.hpp"
#include "scene/source_pool.hpp"

namespace periphon::engine {

/// Gives one live source's samples, block by block, with the fades for stopping and restarting.
/// All but the constructor is real-time safe.
class SourcePlayback {
 public:
  /// `pushed_channels` is 0 for a slot that plays loaded sounds.
  SourcePlayback(std::size_t pushed_channels, std::size_t sample_rate_hz);

  bool playing() const { return playing_; }
  /// Whether it is still fading out what it played before. It takes no command meanwhile.
  bool fading() const { return outgoing_left_frames_ > 0; }
  bool silent() const { return !playing_ && !fading(); }

  void start() PERIPHON_NONBLOCKING;
  void stop() PERIPHON_NONBLOCKING;
  /// For a new source.
  void reset() PERIPHON_NONBLOCKING;

  /// Writes all the source's channels.
  void read(SourcePool::Slot& slot, const render::Planes& out) PERIPHON_NONBLOCKING;

 private:
  void read_loaded(const render::ConstPlanes& sound, bool loop, const render::Planes& out)
      PERIPHON_NONBLOCKING;
  void read_pushed(AudioRing& ring, const render::Planes& out) PERIPHON_NONBLOCKING;

  std::size_t fade_frames_;
  bool playing_ = false;
  std::size_t position_ = 0;
  std::size_t outgoing_position_ = 0;
  std::size_t outgoing_left_frames_ = 0;

  /// For a pushed source: each channel's last sample, and what is dying away after a gap.
  std::vector<float> last_;
  std::vector<float> residue_;
  render::Fader presence_;
  float decay_;
};

}  // namespace periphon::engine
