#pragma once

#include <map>

#include "codecs/byte_source.hpp"
#include "codecs/errors.hpp"

// The scraps of XML that say what a track's channels are.
namespace periphon::codecs {

using NamesByNumber = std::map<std::size_t, std::string>;

/// A recorder's names for its tracks, as far as the chunk can be read.
NamesByNumber names_in_ixml(ByteView ixml, const Reporter& reporter);

inline constexpr std::string_view fb360_layout_scheme = "fb360:audio:channel_layout";
/// Such as "tbe_8a", or empty.
std::string fb360_layout_in(const std::string& xml);

}  // namespace periphon::codecs
