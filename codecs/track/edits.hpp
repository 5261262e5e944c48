#pragma once

#include <optional>

#include "codecs/stream.hpp"

namespace periphon::codecs {

/// A stretch of the presentation, in frames.
struct Edit {
  std::optional<std::int64_t> media_start;  ///< Empty for silence.
  std::int64_t frames = 0;
};

/// Plays `media` as the edits say. If the media ends early, so does the result.
std::unique_ptr<Stream> apply_edits(std::unique_ptr<Stream> media, std::size_t channels,
                                    std::vector<Edit> edits);

/// Two streams' channels side by side, in step, for as long as either lasts.
std::unique_ptr<Stream> side_by_side(std::unique_ptr<Stream> first, std::size_t first_channels,
                                     std::unique_ptr<Stream> second, std::size_t second_channels);

}  // namespace periphon::codecs
