#pragma once

#include "track/decoder.hpp"

namespace periphon::codecs {

struct LibavSetup {
  std::string decoder_name;  ///< libavcodec's.
  std::string display_name;
  Bytes configuration;
  Bytes first_packet;  ///< Only decoding tells the true rate and channels.
  std::size_t declared_rate_hz = 0;
  // For codecs such as PCM, which do not describe themselves.
  int declared_channels = 0;
  int bits_per_sample = 0;
  int block_align_bytes = 0;
};

/// Throws FileError if libavcodec is absent or refuses the stream.
std::unique_ptr<Decoder> make_libav_decoder(const LibavSetup& setup);

}  // namespace periphon::codecs
