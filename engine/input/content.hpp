#pragma once

#include <memory>

#include "codecs/level_metadata.hpp"
#include "render/layout.hpp"

namespace periphon::engine {

class LiveScene;

/// What a Source's channels are: a field or a loudspeaker track, then the head-locked ones; or
/// those of a scene.
struct Content {
  /// For a loudspeaker track, the order is that of the field in which it would be placed.
  render::Layout layout;
  std::vector<codecs::Speaker> speakers = {};
  /// For each channel, the file's own that it is, if any. Metadata counts channels that way.
  std::vector<std::optional<std::size_t>> file_channels = {};
  /// The field's channels, even where they pass by undecoded. They never get different gains.
  std::size_t field_channels = 0;
  std::shared_ptr<const codecs::LevelMetadata> levels = std::make_shared<codecs::LevelMetadata>();
  std::size_t sample_rate_hz = 0;  ///< The file's, of which its crossovers are fractions.
  std::string name = "the input";
  std::shared_ptr<LiveScene> scene = nullptr;
  std::size_t scene_channels = 0;
  bool takes_levels = true;  ///< Live sources have no downmix or DRC.

  std::size_t channels() const {
    if (scene) return scene_channels;
    return layout.channels() + (speakers.empty() ? 0 : speakers.size() - layout.field_channels());
  }

  bool has_same_channels(const Content& other) const {
    return layout == other.layout && speakers == other.speakers && scene == other.scene &&
           file_channels == other.file_channels && field_channels == other.field_channels;
  }

  /// Whether the same levels make the same of both, so that they can be joined end to end.
  bool joins(const Content& other) const {
    const auto plain = [](const Content& one) {
      return one.levels->downmixes.empty() && one.levels->drc_sets.empty();
    };
    return layout == other.layout && speakers == other.speakers &&
           (levels == other.levels || (plain(*this) && plain(other)));
  }
};

}  // namespace periphon::engine
