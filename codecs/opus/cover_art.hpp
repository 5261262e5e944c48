#pragma once

#include "codecs/reader.hpp"

// Whatever the container, cover art is a tag in Ogg's form: a FLAC picture block, in base64.
namespace periphon::codecs {

inline constexpr std::string_view cover_art_tag = "METADATA_BLOCK_PICTURE";

struct CoverArt {
  std::string mime_type;
  Bytes picture;
};

std::string cover_art_text(const CoverArt& art);
/// Empty if it is malformed.
std::optional<CoverArt> cover_art_in(const std::string& text);

}  // namespace periphon::codecs
