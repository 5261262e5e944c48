#pragma once

#include "input/source.hpp"
#include "scene/live_scene.hpp"

namespace periphon::engine {

/// The openings of a scene's objects that wait for a trigger.
struct Openings {
  struct Object {
    std::size_t index = 0;
    codecs::Opening opening;
  };

  /// By then, the decoder's own output for a trigger has come through the ring.
  std::size_t cover_frames = 0;
  std::vector<Object> objects;
  /// For each media: it feeds an object with no opening, so it must wait for the decoder.
  std::vector<bool> starts_late;
};

/// Null unless it is a scene with such objects. Throws InputError.
std::shared_ptr<const Openings> load_openings(const Source& source, std::size_t sample_rate_hz,
                                              std::size_t block_frames);

/// Starts triggered media at once. The ring holds half a second that was decoded before the
/// trigger, so for that long an object's channels are replaced by its opening. All but the
/// constructor is real-time safe.
class TriggeredMedia {
 public:
  TriggeredMedia(std::shared_ptr<const LiveScene> scene, std::shared_ptr<const Openings> openings,
                 std::size_t sample_rate_hz);

  /// `audio` is the scene's channels from that frame on. Only one that `takes_requests` starts
  /// media.
  void process(const render::Planes& audio, std::int64_t frame, bool takes_requests)
      PERIPHON_NONBLOCKING;

 private:
  static constexpr std::int64_t never = std::int64_t{1} << 62;

  struct Starts {
    std::int64_t frame = never;
    std::int64_t before = never;  ///< The sound from that one is faded out.
  };

  void take_requests(std::int64_t frame) PERIPHON_NONBLOCKING;
  void follow_starts() PERIPHON_NONBLOCKING;
  void replace(const codecs::Opening& opening, const Starts& starts, const render::Planes& audio,
               std::int64_t frame) const PERIPHON_NONBLOCKING;

  std::shared_ptr<const LiveScene> scene_;
  std::shared_ptr<const Openings> openings_;
  std::size_t sample_rate_hz_;
  std::vector<Starts> starts_;  ///< For each opening.
  std::uint64_t seen_requests_ = 0;
  std::uint64_t seen_triggers_ = 0;
  std::int64_t covered_until_ = 0;
  std::int64_t next_request_frame_ = 0;
};

}  // namespace periphon::engine
