#pragma once

#include "codecs/reader.hpp"

// What libsndfile does not pass on from a FLAC file's metadata blocks.
namespace periphon::codecs {

/// By the channel mask among the comments, if there is one, or else by FLAC's own order.
Labels flac_labels(std::string_view comments, std::size_t channels);
Labels read_flac_labels(ByteSource& source, std::size_t channels);

/// Adds a FLAC file's pictures, and nothing for any other file.
void add_flac_cover_art(ByteSource& source, Tags& tags);

}  // namespace periphon::codecs
