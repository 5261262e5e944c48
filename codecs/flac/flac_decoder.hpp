#pragma once

#include "track/decoder.hpp"

namespace periphon::codecs {

inline constexpr std::size_t stream_info_bytes = 34;

/// `stream_info` is FLAC's first metadata block.
inline bool is_32_bit_stream_info(ByteView stream_info) {
  return stream_info.size() >= stream_info_bytes && (stream_info[12] & 1) != 0 &&
         stream_info[13] >> 4 == 0xF;
}

/// For FLAC's frames as packets in another container. Throws FileError.
std::unique_ptr<Decoder> make_flac_decoder(ByteView stream_info);

}  // namespace periphon::codecs
