#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "codecs/errors.hpp"
#include "codecs/stream.hpp"

namespace periphon::codecs {

struct SoundFormat {
  std::size_t channels = 2;
  std::size_t sample_rate_hz = 48000;
  std::size_t bits = 32;  ///< 32 is float; 16 and 24 are dithered integers.
  std::uint32_t channel_mask = 0;
  std::optional<std::uint64_t> expected_frames =
      std::nullopt;  ///< For a header that goes into a pipe.
};

/// Failures throw FileError.
class SoundWriter {
 public:
  virtual ~SoundWriter() = default;

  virtual void write(Block block) = 0;
  /// Gives the file its name. See OutputFile.
  virtual void finish() = 0;
};

/// Why a file of this name cannot be written, if its ending is that of a format that we lack.
std::optional<std::string> unwritable_format(const std::filesystem::path& path);

/// Whether a file of this name can pass full scale with no harm.
bool holds_float(const std::filesystem::path& path);

/// In the format that the name's ending says, and otherwise WAV. Where that has no float, 32 bits
/// become 24.
std::unique_ptr<SoundWriter> open_sound_writer(const std::filesystem::path& path,
                                               const SoundFormat& format, const Reporter& reporter);

}  // namespace periphon::codecs
