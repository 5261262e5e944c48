#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// Decoded audio with one set of channels.
struct DecodedTrack {
  std::unique_ptr<Stream> stream;
  Part part;
  std::size_t sample_rate_hz = 0;
  std::int64_t frames = 0;
};

/// The tracks' channels one after another, at the first one's rate and with its labels, for as
/// long as any lasts. Throws FileError if that makes too many channels.
DecodedTrack side_by_side(std::vector<DecodedTrack> tracks);

}  // namespace periphon::codecs
