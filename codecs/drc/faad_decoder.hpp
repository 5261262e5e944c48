#pragma once

#include "libav/libav_decoder.hpp"

namespace periphon::codecs {

/// Throws FileError if FAAD2 is left out of the build, or not installed.
void load_faad();

/// AAC with its dynamic_range_info applied, which libavcodec never does. The channels come in
/// FAAD2's own order, and mono as two. Throws FileError.
std::unique_ptr<Decoder> make_faad_decoder(const LibavSetup& setup);

}  // namespace periphon::codecs
