#pragma once

#include "render/field_focus.hpp"
#include "render/listener_state.hpp"
#include "render/occlusion.hpp"
#include "render/point_mixer.hpp"
#include "scene/buses.hpp"
#include "scene/source_playback.hpp"
#include "scene/source_shaping.hpp"

namespace periphon::engine {

/// The audio thread's half of a SourcePool. It works only on the sources that are playing. All but
/// the constructor is real-time safe.
class SourcePoolMixer {
 public:
  /// The pool must outlive it.
  SourcePoolMixer(SourcePool& pool, const Buses& buses, std::size_t pushed_channels,
                  std::size_t sample_rate_hz, std::size_t block_frames);

  /// Returns the buses, or nothing if no source is playing.
  std::optional<render::Planes> process(const render::ListenerState& listener) PERIPHON_NONBLOCKING;
  /// Stops every source at once.
  void reset() PERIPHON_NONBLOCKING;

 private:
  struct Voice {
    SourcePlayback playback;
    std::vector<render::Occlusion> occlusions;  ///< For as many channels as it can be heard in.
    bool active = false;
    std::uint32_t generation = 0;
    std::uint32_t starts = 0;
    bool fresh = true;     ///< It was not heard in the last block, so nothing glides.
    bool starting = true;  ///< Its gain does not glide either.
    Place wanted_place = {};
    double wanted_gain = 0;
    std::uint64_t shape_stamp = 0;
    std::array<Glide, 3> place = {};
    Glide gain = {};
    float gain_before = 0;
    float send = 0;
    SourceShaping shaping = {};
    render::PointGains point = {};
  };

  void find_new_work() PERIPHON_NONBLOCKING;
  /// Returns false when it has nothing more to play.
  bool obey(std::size_t index) PERIPHON_NONBLOCKING;
  /// Returns the rate at which its place and shape glide.
  double follow_controls(std::size_t index) PERIPHON_NONBLOCKING;
  void occlude(Voice& voice, std::size_t channel, float* signal) const PERIPHON_NONBLOCKING;
  void mix_channels(std::size_t index) PERIPHON_NONBLOCKING;
  void mix_object(std::size_t index, const render::ListenerState& listener) PERIPHON_NONBLOCKING;

  SourcePool& pool_;
  const render::Kernels& kernels_;
  Buses layout_;
  std::size_t sample_rate_hz_;
  double glide_rate_;
  std::vector<Voice> voices_;
  std::vector<std::size_t> active_;
  std::size_t active_count_ = 0;
  std::uint64_t seen_changes_ = 0;
  render::Buffer buses_;
  render::Buffer signals_;
  render::PointMixer points_;
  render::FieldFocus focus_;
};

}  // namespace periphon::engine
