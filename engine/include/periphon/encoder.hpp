#pragma once

#include <memory>

#include "periphon/render_file.hpp"
#include "periphon/renderer.hpp"

namespace periphon {

struct EncodeOptions {
  enum class Container { by_extension, ogg, mp4, iamf };
  Container container = Container::by_extension;
  /// 2 codes each component alone. 3 mixes them first, and sounds better at one bitrate.
  /// By default 3 up to order 11, as far as RFC 8486 allows it, and 2 above. In IAMF they
  /// are mono mode, its default, and projection mode.
  std::optional<unsigned> family;
  std::optional<double> bitrate_kbps;  ///< For all channels together. By default 64 for each.
  /// MP4 only: puts the head-locked pair in a SAND track. FFmpeg refuses such files.
  bool sand_track = false;
  std::vector<std::pair<std::string, std::string>> tags;  ///< Names in ASCII, values in UTF-8.
  NoticeHandler on_notice;
  CacheFolder cache_folder = {};  ///< For the filters that its loudness is measured through.
  /// Threads that encode streams, the caller's included. 0 means as many as help. The audio is the
  /// same with any number.
  std::size_t threads = 0;
  /// The rate before resampling, which the header records. encode_file gives its input's.
  std::optional<std::size_t> source_rate_hz = {};
};

/// Writes ambisonic Opus, tagged with its loudness on the default HRTF set. For one thread at a
/// time. Destroyed before finish(), it leaves no file. Every function throws OutputError if the
/// file cannot be written.
class PERIPHON_API Encoder {
 public:
  /// The format's rate must be 48000. Throws UsageError for that, or for the options.
  Encoder(const std::filesystem::path& output, const FieldFormat& format,
          const EncodeOptions& options = {});
  ~Encoder();
  Encoder(const Encoder&) = delete;
  Encoder& operator=(const Encoder&) = delete;

  /// Takes a pointer for each of the format's channels.
  void write(const float* const* channels, std::size_t frames);
  /// Gives the file its name. Nothing may be written after it.
  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

struct EncodeFileOptions : EncodeOptions {
  std::optional<Input> head_locked;  ///< Mono or stereo, added to any pair that the input has.
  std::optional<unsigned> max_order;
  ProgressHandler on_progress;
  bool upmix = false;  ///< As in RenderOptions.
};

/// Encodes anything that we can play, keeping its tags and cover art unless the options have the
/// same names. Those that described the old encoding or level are dropped. Returns nothing if
/// on_progress abandoned it. Throws InputError, OutputError or UsageError.
PERIPHON_API std::optional<WrittenFile> encode_file(const Input& input,
                                                    const std::filesystem::path& output,
                                                    const EncodeFileOptions& options = {});

}  // namespace periphon
