#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// The highest order whose square family 3 matrix fits one Ogg page.
inline constexpr std::size_t max_family3_order = 12;
/// RFC 8486 stops there, though its draft did not.
inline constexpr std::size_t max_standard_family3_order = 11;
inline constexpr std::size_t max_opus_order = 14;
/// The highest that fits any profile of IAMF 1.1.
inline constexpr std::size_t max_iamf_order = 4;

/// Streams are encoded this much at a time, so that threads seldom have to meet.
inline constexpr std::size_t opus_batch_frames = 9600;

enum class OpusContainer { ogg, mp4, iamf };

/// Each is empty if it was not measured.
struct WrittenLoudness {
  std::optional<MeasuredLoudness> binaural;
  std::optional<MeasuredLoudness> on_two_speakers;  ///< Only IAMF asks for it.
};

struct OpusFileSetup {
  FieldShape shape;
  /// Family 3's matrix from the coded field channels to ACN/SN3D, with no gain of 1 or more.
  /// Empty for family 2.
  std::optional<Matrix> demixing;
  double bits_per_second = 0;
  OpusContainer container = OpusContainer::ogg;
  bool sand_track = false;
  Tags tags;
  ForEach for_each = {};  ///< For the streams. Empty means one after another.
  std::size_t source_rate_hz = 48000;
};

/// An R128_TRACK_GAIN or R128_ALBUM_GAIN, if it is written as RFC 7845 requires.
bool is_r128_gain(std::string_view text);

/// Writes an ambisonic Opus file at 48 kHz. See OutputFile for how. Failures throw FileError.
class OpusWriter {
 public:
  virtual ~OpusWriter() = default;
  /// Takes the coded field channels, then the head-locked pair.
  virtual void write(Block block) = 0;
  virtual void finish(const WrittenLoudness& loudness) = 0;
};

std::unique_ptr<OpusWriter> open_opus_writer(const std::filesystem::path& path,
                                             const OpusFileSetup& setup);

}  // namespace periphon::codecs
