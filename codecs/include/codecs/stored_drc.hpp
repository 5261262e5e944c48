#pragma once

#include <string>

#include "codecs/level_metadata.hpp"
#include "codecs/stream.hpp"

namespace periphon::codecs {

/// What is known of the DRC gains that a stream or a track stores.
struct StoredGains {
  StoredDrc usable = StoredDrc::none;
  std::string format;  ///< For people. Empty if there are none.
  std::string fault;   ///< Why they cannot be used, if so.
};

/// Those that a set points to. This may load the library that reads them.
StoredGains stored_gains_of(const DrcSet& set, const LevelMetadata& levels);
/// Those of that kind in the codec's own stream. This may too.
StoredGains stored_gains_of(DrcCodec codec, StoredDrc kind);
/// The formats that such a stream can hold, for people.
std::string stored_gain_formats(DrcCodec codec);

}  // namespace periphon::codecs
