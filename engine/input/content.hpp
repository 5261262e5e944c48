#pragma once

#include <memory>

#include "codecs/level_metadata.hpp"
#include "render/layout.hpp"
#include "render/planes.hpp"

namespace periphon::engine {

class LiveScene;

/// Every field has filters and a decoder of its own order, and sounds dull through higher ones. So
/// a share of the sound that has a smaller layout than the whole is carried twice: in the whole,
/// and again after it. The copy is taken out of the whole at the last moment, and rendered alone.
struct SubLayouts {
  /// Those of a chained file's links, and last, when upmixed, that of the ambience.
  std::vector<render::Layout> layouts = {};
  bool upmixed = false;

  std::size_t channels() const {
    std::size_t count = 0;
    for (const render::Layout& layout : layouts) count += layout.channels();
    return count;
  }
  bool operator==(const SubLayouts&) const = default;
};

/// What is decoded of an input, for one output.
struct ChosenLayout {
  render::Layout whole;
  SubLayouts subs = {};
};

/// Takes a sub-layout's channels out of those of the whole, at the start of `block`.
inline void subtract_share(const render::Layout& sub, const render::Planes& own,
                           const render::Layout& whole, const render::Planes& block) {
  for (std::size_t channel = 0; channel < own.channels; ++channel)
    subtract(own.channel_range(channel, 1), block.channel_range(sub.channel_in(whole, channel), 1));
}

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
  /// Each different layout that the input's links hold, whatever is decoded of them.
  std::vector<render::Layout> link_layouts = {};
  /// Loudspeakers that sound with a field. Their channels follow the head-locked ones.
  std::vector<codecs::Speaker> speakers_beside = {};
  SubLayouts subs = {};  ///< Their channels come last.

  std::size_t channels() const {
    if (scene) return scene_channels;
    return layout.channels() + speakers_beside.size() + subs.channels() +
           (speakers.empty() ? 0 : speakers.size() - layout.field_channels());
  }

  bool has_same_places(const Content& other) const {
    return layout == other.layout && subs == other.subs && speakers == other.speakers &&
           speakers_beside == other.speakers_beside;
  }

  bool has_same_channels(const Content& other) const {
    return has_same_places(other) && scene == other.scene && file_channels == other.file_channels &&
           field_channels == other.field_channels;
  }

  /// Whether the same levels make the same of both, so that they can be joined end to end.
  bool joins(const Content& other) const {
    const auto plain = [](const Content& one) {
      return one.levels->downmixes.empty() && one.levels->drc_sets.empty();
    };
    return has_same_places(other) && (levels == other.levels || (plain(*this) && plain(other)));
  }
};

}  // namespace periphon::engine
