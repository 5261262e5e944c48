#pragma once

#include "track/decoder.hpp"

namespace periphon::codecs {

/// `stream_info` is the 34 bytes of FLAC's first metadata block.
bool is_32_bit_stream_info(ByteView stream_info);

/// For FLAC's frames as packets in another container. Throws FileError.
std::unique_ptr<Decoder> make_flac_decoder(ByteView stream_info);

}  // namespace periphon::codecs
