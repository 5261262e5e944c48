#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// The media behind an object that has no channels yet.
struct ObjectFeed {
  std::size_t object = 0;
  bool field = false;
  std::vector<std::size_t> media;  ///< A field's channels end to end, or signals that are averaged.
  double speed = 1;
  bool global = false;  ///< It has no place: head-locked stereo, unless its media is a field.
};

/// Looks at the media, gives the scene its emitters, and plays their channels side by side. A file
/// then stays open only while it plays. Media that cannot be opened leaves a fault in the scene.
std::unique_ptr<Reader> open_scene(Scene scene, const std::vector<ObjectFeed>& feeds,
                                   const ReadOptions& options);

/// A source at the origin that a listener may switch, turn up and, unless it is a field, move.
SceneObject free_object(std::string id, bool field);

/// Sorts the bands. Throws FileError if it is beyond our limits.
void check_reverb(Reverb& reverb);

/// From the first sound to 60 dB down.
double reverb_seconds(const Reverb& reverb);

}  // namespace periphon::codecs
