#pragma once

#include "render/listener_state.hpp"
#include "render/nonblocking.hpp"
#include "render/rotator.hpp"
#include "scene/emitter_mixer.hpp"

namespace periphon::engine {

/// Places a scene's channels on its buses, as they are at one time in the media. It has no tail.
/// All but the constructor is real-time safe.
class SceneMixer {
 public:
  SceneMixer(std::shared_ptr<const LiveScene> scene, const Buses& buses,
             const Destination& destination, std::size_t sample_rate_hz, std::size_t block_frames);

  /// Returns the buses, and may overwrite `in`, which starts at that frame of the media.
  render::Planes process(render::Planes in, std::int64_t first_frame,
                         const render::ListenerState& listener) PERIPHON_NONBLOCKING;
  /// The next block starts from the controls as they are, with no glide.
  void reset() PERIPHON_NONBLOCKING;

  /// How the scene's listener node was turned at the end of the last block, if it has one.
  std::optional<render::Quaternion> listener_turn() const PERIPHON_NONBLOCKING;
  /// How long it remembers its input, for ducking.
  std::size_t memory_frames() const {
    return scene_->options().duck_db > 0 ? 3 * sample_rate_hz_ : 0;
  }

 private:
  /// A field that turns with its node.
  struct TurnedField {
    std::size_t object;
    std::size_t first_channel;
    std::size_t channels;
    render::Rotator rotator;
  };

  std::shared_ptr<const LiveScene> scene_;
  std::size_t sample_rate_hz_;
  ObjectTracker objects_;
  EmitterMixer emitters_;
  render::Quaternion listener_turn_;
  render::Quaternion head_;
  render::Buffer buses_;
  render::Buffer turned_;
  std::vector<TurnedField> fields_;
};

}  // namespace periphon::engine
