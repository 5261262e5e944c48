#pragma once

#include <optional>

#include "codecs/stream.hpp"

namespace periphon::codecs {

inline constexpr std::int64_t max_silent_edit_seconds = 86400;

/// A stretch of the presentation, in frames.
struct Edit {
  std::optional<std::int64_t> media_start;  ///< Empty for silence.
  std::int64_t frames = 0;
};

/// Plays `media` as the edits say. If the media ends early, so does the result.
std::unique_ptr<Stream> apply_edits(std::unique_ptr<Stream> media, std::size_t channels,
                                    std::vector<Edit> edits);

/// Silence, then all of `media` after its first `skip_frames`. It is open-ended, so that reading on
/// finds out whether the file was cut short. Fails for a delay of over a day.
std::unique_ptr<Stream> delayed_and_trimmed(std::unique_ptr<Stream> media, std::size_t channels,
                                            std::size_t sample_rate_hz, std::int64_t delay_frames,
                                            std::int64_t skip_frames);

}  // namespace periphon::codecs
