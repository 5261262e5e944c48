#pragma once

#include <random>

#include "codecs/output_file.hpp"
#include "codecs/stream.hpp"

namespace periphon::codecs {

struct WavFormat {
  std::size_t channels = 2;
  std::size_t sample_rate_hz = 48000;
  std::size_t bits = 32;  ///< 32 is float; 16 and 24 are dithered integers.
  std::uint32_t channel_mask = 0;
};

/// The header for that much audio: RF64 when it is too large for WAV. Always the same size.
Bytes wav_header(const WavFormat& format, std::uint64_t frames);

/// Ours rather than libsndfile's, which marks any six channels as 5.1: a first-order field with
/// its head-locked pair would come back as loudspeakers.
class WavWriter {
 public:
  WavWriter(const std::filesystem::path& path, const WavFormat& format);

  void write(Block block);
  /// Gives the file its name. See OutputFile.
  void finish();

 private:
  void flush();

  OutputFile file_;
  WavFormat format_;
  std::uint64_t frames_ = 0;
  Bytes buffer_;
  std::minstd_rand dither_;
};

}  // namespace periphon::codecs
