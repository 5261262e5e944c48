#pragma once

/// @file
/// Input, which names something to play, and inspect(), which describes it.

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <variant>
#include <vector>

#include "periphon/error.hpp"
#include "periphon/levels.hpp"
#include "periphon/paths.hpp"
#include "periphon/scene.hpp"

namespace periphon {

/// @cond
namespace codecs {
class PacketQueue;
}
/// @endcond
class PacketDecoder;

/// What an input's channels are: an ambisonic convention, microphone capsules or loudspeakers.
enum class InputFormat {
  automatic,  ///< Goes by the file's metadata, or else guesses. See docs/channels.md.
  ambix,      ///< ACN channel order with SN3D normalisation.
  n3d,        ///< ACN channel order with N3D normalisation.
  fuma,       ///< Furse-Malham channel order and weights.
  tbe,        ///< Facebook 360's eight channels, or ten with the head-locked pair.
  a_format,   ///< A tetrahedral microphone's capsules: FLU, FRD, BLD, BRU, unless named otherwise.
  youtube,    ///< A first-order field carried in 5.1 channels, as YouTube does.
  /// Loudspeaker feeds, in the file's own layout. If it has none, the usual layout for its channel
  /// count is assumed, in WAVE order.
  loudspeakers,
};

/// Callbacks that supply an input's bytes, such as from an archive or a network.
///
/// They are called from Periphon's threads, one call at a time for each Input.
struct ReadCallbacks {
  /// Copies bytes, starting at `offset`, into `out`, and returns how many it copied.
  ///
  /// It must return at least 1, or 0 at the end. It may block. To report a failure, it may throw a
  /// `std::exception`, whose message becomes part of an InputError.
  std::function<std::size_t(std::uint64_t offset, std::span<std::uint8_t> out)> read;
  /// The total size in bytes, or empty for a stream that cannot seek.
  ///
  /// Without a size, the bytes are read once and in order, and playback cannot go back. Ogg Opus,
  /// WebM and fragmented MP4 then play as they arrive, so #read should return what has come without
  /// waiting for more.
  std::optional<std::uint64_t> size;
};

/// Something to play, and how to interpret it.
///
/// It is made implicitly from a path, memory, ReadCallbacks, a Scene or a PacketDecoder. Nothing is
/// opened or checked until it is used. The file format is recognised by its content.
struct Input {
  /// Makes an input from a file's path, or from "-" for standard input.
  Input(std::filesystem::path path) : name(path_to_utf8(path)), bytes(std::move(path)) {}
  /// Makes an input from a file's path as a UTF-8 C string, or from "-" for standard input.
  Input(const char* path) : Input(path_from_utf8(path)) {}
  /// Makes an input from a file's path as a UTF-8 string, or from "-" for standard input.
  Input(const std::string& path) : Input(path_from_utf8(path)) {}
  /// Makes an input from a whole file in memory.
  ///
  /// The bytes are not copied. Keep them alive until the call that reads them returns, or the
  /// Player that plays them is destroyed.
  Input(std::span<const std::uint8_t> memory) : name("(memory)"), bytes(memory) {}
  /// Makes an input that gets its bytes from your callbacks.
  ///
  /// Whatever they refer to must stay usable until the call that reads them returns, or the Player
  /// that plays them is destroyed.
  Input(ReadCallbacks callbacks) : name("(callbacks)"), bytes(std::move(callbacks)) {}
  /// Makes an input from a scene that you have built, whose sources play their media files.
  Input(Scene built) : name("(scene)"), bytes(std::move(built)) {}
  /// Makes an input from the Opus packets that you push to a decoder.
  ///
  /// They can be played once, by one reader. The input shares the decoder's queue, so it may
  /// outlive the decoder.
  PERIPHON_API Input(PacketDecoder& decoder);

  std::string name;  ///< What errors and notices call this input.
  /// Where the data comes from, as set by the constructor.
  std::variant<std::filesystem::path, std::span<const std::uint8_t>, ReadCallbacks, Scene> bytes;

  InputFormat format = InputFormat::automatic;  ///< Overrides what the file says its channels are.
  /// The ambisonic component in each file channel, overriding the file's own map. For example,
  /// `{0, 3, 1, 2}` reads W, X, Y, Z with ambiX weights. Empty to go by the file.
  std::vector<std::size_t> channel_map;
  /// The audio track to play, counted from 1. By default, the ambisonic one.
  std::optional<std::size_t> track;
  bool strict = false;       ///< Makes damage an InputError instead of a notice.
  double start_seconds = 0;  ///< Where to start in the file: 0 or more, and before its end.
  std::optional<double> duration_seconds;  ///< How much to play, above 0. Empty for all the rest.
  /// How to play a scene. SceneOptions::allow_outside also applies to an HLS or DASH playlist.
  SceneOptions scene;
  /// Audio tracks to play as one, with their channels in this order. If set, #track is unused.
  std::vector<std::size_t> tracks;
  std::vector<std::filesystem::path> join;  ///< Other files, whose channels follow this input's.
  /// A PacketDecoder's queue, as set by the constructor. If it is set, #bytes is unused.
  std::shared_ptr<codecs::PacketQueue> packets;
  /// The ID of the IAMF mix presentation to play. By default, the one that suits the output.
  std::optional<std::uint32_t> mix;
  /// Pads a shorter file with silence up to this time, as when its video is longer. It does nothing
  /// for a stream of unknown length.
  double pad_to_seconds = 0;
};

/// What an input holds and how it will be played, from inspect() or Player::info.
struct MediaInfo {
  /// An audio track in the container.
  struct Track {
    std::size_t number = 0;    ///< Its number for Input::track, from 1.
    std::string codec;         ///< The name of its codec.
    std::size_t channels = 0;  ///< How many channels it has.
    std::string role;          ///< "ambisonic", "head-locked" or empty.
    bool played = false;       ///< Whether it is part of what will be played.
  };
  /// The loudspeaker that a channel is meant for.
  struct Speaker {
    double azimuth_degrees = 0;    ///< 0 is the front, and positive is to the left.
    double elevation_degrees = 0;  ///< 0 is ear height, and positive is up.
    bool low_frequency = false;    ///< Whether it is an LFE channel.
  };

  /// A stretch of the input with one set of channels.
  ///
  /// Only a chained Ogg or IAMF file has more than one.
  struct Link {
    std::string codec;               ///< The name of its codec.
    std::size_t channels = 0;        ///< How many channels it has after any mapping or demixing.
    std::size_t coded_channels = 0;  ///< How many channels the codec itself decodes.
    /// The ambisonic order. Empty for mono, stereo and loudspeakers.
    std::optional<unsigned> order;
    bool head_locked = false;  ///< Whether it has a head-locked stereo pair.
    /// What the channels are: "ambix", "n3d", "fuma", "tbe", "a-format", "youtube", "loudspeakers",
    /// "scene", "stereo" or "mono".
    std::string convention;
    std::string evidence;       ///< How the convention was determined, in words.
    double header_gain_db = 0;  ///< The gain that its header asks for, such as Opus's output gain.
    /// The speaker layout, for the "loudspeakers" convention or for channels beside an IAMF field.
    std::vector<Speaker> speakers;
  };

  /// One of an IAMF file's mix presentations.
  struct Mix {
    /// The loudness that a mix declares for one layout.
    struct Loudness {
      std::string layout;  ///< The layout's name, such as "stereo", "5.1" or "binaural".
      std::optional<double> integrated_lufs;  ///< Empty if the file's maker did not measure it.
      std::optional<double> sample_peak_db;   ///< In dBFS. Empty if it was not measured.
      std::optional<double> true_peak_db;     ///< In dBTP. Empty if it was not measured.
    };

    std::uint32_t id = 0;  ///< Its ID for Input::mix.
    /// Its labels, as pairs of language and text. They are as stored, and may not be valid UTF-8.
    std::vector<std::pair<std::string, std::string>> labels;
    std::vector<std::string> elements;  ///< The audio elements that it mixes, in words.
    std::vector<Loudness> loudness;     ///< Its declared loudness, for each layout.
    bool played = false;                ///< Whether it is the mix that will be played.
    std::string fault;                  ///< Why it cannot be played. Empty if it can.
  };

  std::string container;           ///< The file format's name, such as "Ogg" or "WAV".
  std::size_t sample_rate_hz = 0;  ///< The rate that it decodes at, before any resampling.
  /// The length, which is empty if it is unknown, as in a pipe. For a scene that loops, one pass.
  std::optional<std::int64_t> frames;
  std::vector<Link> links;    ///< The channels of each stretch of the input. There is at least one.
  std::vector<Track> tracks;  ///< The container's audio tracks.
  /// The metadata, as pairs of name and value. They are as stored, and may not be valid UTF-8.
  std::vector<std::pair<std::string, std::string>> tags;
  LevelInfo levels;                ///< The downmixes, DRC sets and loudness that it declares.
  std::optional<SceneInfo> scene;  ///< Its objects and programmes. Empty unless it is a scene.
  /// The container's timestamp at the start, in Ogg Opus, WebM and MP4. It is above 0 in a stream
  /// that was joined late.
  double first_timestamp_seconds = 0;
  std::vector<Mix> mixes = {};  ///< The mix presentations. Empty unless it is IAMF.
  /// The files that are read besides the input itself. They are a scene's media and buffers, those
  /// of Input::join, and the segments that an HLS or DASH playlist opened.
  std::vector<std::filesystem::path> other_files = {};
};

/// Reads an input's headers, and describes what it holds.
///
/// It blocks while it reads. Thread-safe, but not real-time safe.
/// @throws InputError if the input is missing, damaged or of an unsupported kind.
/// @throws UsageError if a field of `input` is out of range or does not suit the file.
PERIPHON_API MediaInfo inspect(const Input& input, const NoticeHandler& on_notice = {});

}  // namespace periphon
