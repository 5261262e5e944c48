#pragma once

#include "render/field_focus.hpp"
#include "render/listener_state.hpp"
#include "render/nonblocking.hpp"
#include "render/occlusion.hpp"
#include "render/rotator.hpp"
#include "scene/emitter_mixer.hpp"
#include "scene/point_sources.hpp"
#include "scene/track_delays.hpp"

namespace periphon::engine {

/// Places a scene's channels on its buses, as they are at one time in the media. It has no tail,
/// and works only on the emitters whose time it is. All but the constructor is real-time safe.
class SceneMixer {
 public:
  SceneMixer(std::shared_ptr<const LiveScene> scene, const Buses& buses,
             const Destination& destination, std::size_t sample_rate_hz, std::size_t block_frames);

  /// Returns the buses. `in` starts at that frame of the media.
  render::Planes process(render::Planes in, std::int64_t first_frame,
                         const render::ListenerState& listener) PERIPHON_NONBLOCKING;
  /// The next block starts from the controls as they are, with no glide.
  void reset() PERIPHON_NONBLOCKING;

  /// How the scene's listener node was turned at the end of the last block, if it has one.
  std::optional<render::Quaternion> listener_turn() const PERIPHON_NONBLOCKING;
  std::size_t field_channels() const { return turned_.channels(); }
  /// How long it remembers its input, for ducking and delays.
  std::size_t memory_frames() const {
    return std::max(scene_->options().duck_db > 0 ? 3 * sample_rate_hz_ : 0,
                    delays_.memory_frames());
  }

 private:
  /// A field that turns with its node.
  struct TurnedField {
    std::size_t channels;
    render::Rotator rotator;
    std::int64_t end_frame = -1;
  };

  /// What is done with an emitter's sound after it is mixed.
  enum class Route { source, field, head_locked_field };

  /// Turned with the head, so that the renderer's turn against it cancels.
  struct HeadLockedFields {
    render::Buffer sum;
    render::Rotator rotator;
    std::int64_t end_frame = -1;
  };

  void add_emitters(Route route, const render::ConstPlanes& in, std::int64_t first_frame,
                    const render::Planes& buses) PERIPHON_NONBLOCKING;
  void add_head_locked_fields(HeadLockedFields& fields, const render::ConstPlanes& in,
                              std::int64_t first_frame) PERIPHON_NONBLOCKING;
  void schedule() PERIPHON_NONBLOCKING;
  void occlude(const render::Planes& in) PERIPHON_NONBLOCKING;
  /// That of the loudest emitter, in one frame.
  double dialogue_energy(const render::ConstPlanes& in, double seconds) PERIPHON_NONBLOCKING;
  const float* signal_of(std::size_t emitter, const render::ConstPlanes& in,
                         std::int64_t first_frame) PERIPHON_NONBLOCKING;

  std::shared_ptr<const LiveScene> scene_;
  std::size_t sample_rate_hz_;
  ObjectTracker objects_;
  EmitterMixer emitters_;
  PointSources points_;
  TrackDelays delays_;
  codecs::ActiveSpans sounding_;  ///< Emitters.
  std::uint64_t seen_triggers_ = 0;
  std::vector<std::size_t> channels_;  ///< For each emitter.
  std::vector<Route> routes_;          ///< The same.
  std::optional<HeadLockedFields> head_locked_fields_;
  render::Quaternion listener_turn_;
  EmitterMixer::Hearing hearing_;
  bool has_components_ = false;
  std::optional<render::FieldFocus> focus_;    ///< If it has fields.
  std::vector<render::Occlusion> occlusions_;  ///< For each emitter.
  render::Buffer buses_;
  render::Buffer turned_;
  std::vector<std::unique_ptr<TurnedField>> fields_;  ///< For each object, or null.
};

}  // namespace periphon::engine
