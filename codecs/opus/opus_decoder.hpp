#pragma once

#include "opus/opus_head.hpp"
#include "track/decoder.hpp"

namespace periphon::codecs {

/// Decodes the K coded channels, each stream on its own. The matrix is not applied here.
std::unique_ptr<Decoder> make_opus_decoder(const OpusHead& head, ForEach for_each);

}  // namespace periphon::codecs
