#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// The highest order whose square family 3 matrix fits one Ogg page.
inline constexpr std::size_t max_family3_order = 12;
inline constexpr std::size_t max_opus_order = 14;

/// Streams are encoded this much at a time, so that threads seldom have to meet.
inline constexpr std::size_t opus_batch_frames = 9600;

struct OpusFileSetup {
  FieldShape shape;
  /// Family 3's matrix from the coded field channels to ACN/SN3D, with no gain of 1 or more.
  /// Empty for family 2.
  std::optional<Matrix> demixing;
  double bits_per_second = 0;
  bool mp4 = false;
  bool sand_track = false;
  Tags tags;
  ForEach for_each = {};  ///< For the streams. Empty means one after another.
};

/// Writes an ambisonic Opus file at 48 kHz. See OutputFile for how. Failures throw FileError.
class OpusWriter {
 public:
  virtual ~OpusWriter() = default;
  /// Takes the coded field channels, then the head-locked pair.
  virtual void write(Block block) = 0;
  virtual void finish(const std::optional<MeasuredLoudness>& loudness) = 0;
};

std::unique_ptr<OpusWriter> open_opus_writer(const std::filesystem::path& path,
                                             const OpusFileSetup& setup);

}  // namespace periphon::codecs
