#pragma once

#include "iamf/descriptors.hpp"

namespace periphon::codecs::iamf {

struct PlayedElement {
  AudioElement element;
  CodecConfig codec;
  Parameter gain;
  bool world_locked = false;
  std::size_t layer_count = 0;                  ///< Those that the output has a use for.
  std::optional<Layer> downmix = std::nullopt;  ///< Of the last of them, for a smaller output.

  std::span<const Layer> layers() const { return std::span(element.layers).first(layer_count); }
  const Layer& heard_layer() const { return downmix ? *downmix : layers().back(); }
  /// A scene's coded channels, or the loudspeakers of the layer that is heard.
  std::size_t channels() const;
};

struct Substream {
  std::uint32_t id = 0;
  std::size_t channels = 1;
  std::size_t element = 0;
};

/// One mix presentation, with all that it takes to play it.
struct PlayedMix {
  std::vector<PlayedElement> elements;
  Parameter output_gain;
  std::vector<Substream> substreams;
  Part part;  ///< From each element's channels in turn.
  LevelMetadata levels;
  Tags tags;
  std::vector<MixSummary> summaries;  ///< Of all the mixes.

  /// The elements all have its codec and frame size.
  const CodecConfig& codec() const { return elements.front().codec; }
};

/// The one that the options name, or else by section 7.3.1. Says which cannot be played. Throws
/// FileError.
PlayedMix choose_mix(const Descriptors& descriptors, const ReadOptions& options);

/// Where the elements go: into one field or set of loudspeakers, and the head-locked pair.
Part place_elements(const std::vector<PlayedElement>& elements, const Playback& playback);

}  // namespace periphon::codecs::iamf
