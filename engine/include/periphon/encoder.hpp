#pragma once

/// @file
/// Encoding ambisonics as Opus, in an Ogg, MP4 or IAMF file.

#include <memory>

#include "periphon/render_file.hpp"
#include "periphon/renderer.hpp"

namespace periphon {

/// Settings for an Encoder.
struct EncodeOptions {
  /// A file format to hold the Opus streams.
  enum class Container {
    by_extension,  ///< Ogg for .opus, .ogg, .oga or "-", MP4 for .mp4 or .m4a, and IAMF for .iamf.
    ogg,           ///< Ogg Opus, up to order 14.
    mp4,           ///< MP4, up to order 14.
    iamf           ///< A standalone IAMF file, up to order 4.
  };
  Container container = Container::by_extension;  ///< The file format to write.
  /// The Opus channel mapping family: 2 or 3.
  ///
  /// Family 2 codes each ambisonic component alone. Family 3 mixes them into beams first, and goes
  /// up to order 12. The default is 3 up to order 11, which is as far as RFC 8486 allows it, and 2
  /// above that. In IAMF, 2 is mono mode and the default, and 3 is projection mode.
  std::optional<unsigned> family;
  /// The total bitrate, from 6 to 256 times the number of channels. By default, 64 times.
  std::optional<double> bitrate_kbps;
  /// Puts the head-locked pair in a separate SAND track. For MP4 only. FFmpeg refuses such files.
  bool sand_track = false;
  /// Metadata, as names in ASCII and values in UTF-8, such as `{"TITLE", "Forest"}`.
  std::vector<std::pair<std::string, std::string>> tags;
  NoticeHandler on_notice;        ///< Receives notices. If it is empty, they are dropped.
  CacheFolder cache_folder = {};  ///< Where the filters for measuring loudness are cached.
  /// How many threads encode, the caller's included, up to 256. 0 means as many as help. The audio
  /// is the same with any number.
  std::size_t threads = 0;
  /// The sample rate before resampling, for the Opus header. By default it is 48000, or with
  /// encode_file() the input's rate.
  std::optional<std::size_t> source_rate_hz = {};
};

/// Encodes ambisonic PCM as an Opus file.
///
/// The file is tagged with its loudness, as measured binaurally through the built-in HRTF set. Use
/// an encoder from one thread at a time. No function is real-time safe.
///
/// @code
/// periphon::Encoder encoder("scene.opus", periphon::FieldFormat{.order = 3});
/// while (const std::size_t frames = fill(channels))  // 16 channels, at 48 kHz.
///   encoder.write(channels, frames);
/// encoder.finish();
/// @endcode
class PERIPHON_API Encoder {
 public:
  /// Starts a file, which appears under its name only at finish().
  /// @param output The file to write, or "-" for standard output.
  /// @param format The channels that write() will take. The sample rate must be 48000.
  /// @param options The container, bitrate and tags.
  /// @throws UsageError if the rate is not 48000, the order is too high for the container, the
  /// container cannot be told from the name, or an option is out of range.
  /// @throws OutputError if the file cannot be written.
  Encoder(const std::filesystem::path& output, const FieldFormat& format,
          const EncodeOptions& options = {});
  /// Frees the encoder. If finish() has not been called, no file is left.
  ~Encoder();
  /// @cond
  Encoder(const Encoder&) = delete;
  Encoder& operator=(const Encoder&) = delete;
  /// @endcond

  /// Encodes more audio. A sample that is not finite is taken as silence.
  /// @param channels A pointer for each of the format's channels, each to `frames` samples.
  /// @param frames Any number.
  /// @throws OutputError if the file cannot be written.
  /// @throws UsageError after finish().
  void write(const float* const* channels, std::size_t frames);
  /// Completes the file and gives it its name. Nothing may be written afterwards.
  /// @throws OutputError if the file cannot be written.
  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Settings for encode_file(), in addition to those of EncodeOptions.
struct EncodeFileOptions : EncodeOptions {
  /// A mono or stereo input to encode as head-locked, added to any pair that the main input has.
  std::optional<Input> head_locked;
  std::optional<unsigned> max_order;  ///< The highest order to encode. Higher ones are left out.
  ProgressHandler on_progress;        ///< Is told the progress, and can abandon the encoding.
  bool upmix = false;  ///< Upmixes a first-order field, as RenderOptions::upmix does.
};

/// Encodes any input that Periphon can play as ambisonic Opus, at 48000 Hz.
///
/// The input's tags and cover art are kept, except for tags that EncodeOptions::tags replaces and
/// those that describe the old encoding or level. It blocks until the file is complete.
/// @return What was written, or nothing if EncodeFileOptions::on_progress abandoned the work.
/// @throws InputError if an input cannot be decoded, or the head-locked one is not mono or stereo.
/// @throws OutputError if the file cannot be written, or is also an input.
/// @throws UsageError if the order is too high for the container, the container cannot be told from
/// the name, or an option is out of range.
PERIPHON_API std::optional<WrittenFile> encode_file(const Input& input,
                                                    const std::filesystem::path& output,
                                                    const EncodeFileOptions& options = {});

}  // namespace periphon
