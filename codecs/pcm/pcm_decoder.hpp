#pragma once

#include "io/byte_reader.hpp"
#include "track/decoder.hpp"

namespace periphon::codecs {

struct PcmFormat {
  enum class Kind { signed_integer, unsigned_integer, floating };
  Kind kind = Kind::signed_integer;
  std::size_t bits = 16;
  Endian endian = Endian::little;
};

/// For interleaved samples. Throws FileError for a width that does not exist.
std::unique_ptr<Decoder> make_pcm_decoder(PcmFormat format, std::size_t channels,
                                          std::size_t sample_rate_hz);

}  // namespace periphon::codecs
