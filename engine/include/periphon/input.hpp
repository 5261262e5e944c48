#pragma once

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

namespace codecs {
class PacketQueue;
}
class PacketDecoder;

enum class InputFormat {
  automatic,
  ambix,
  n3d,
  fuma,
  tbe,       ///< Facebook 360's eight channels, or ten with the head-locked pair.
  a_format,  ///< A tetrahedral microphone's capsules: FLU, FRD, BLD, BRU, unless named otherwise.
  youtube,   ///< First order carried in 5.1.
  loudspeakers,  ///< The file's own layout, or else the usual one for its count, in WAVE order.
};

/// Bytes that the host supplies. Called from our threads, one call at a time for each Input.
struct ReadCallbacks {
  /// Copies bytes from `offset` on into `out` and returns how many: 0 at the end, and otherwise at
  /// least 1. It may block, and may throw to report a failure.
  std::function<std::size_t(std::uint64_t offset, std::span<std::uint8_t> out)> read;
  /// Without a size the bytes are read once, in order, and playback cannot go back. Ogg Opus, WebM
  /// and fragmented MP4 then play as they arrive, so return what has come without waiting for more.
  std::optional<std::uint64_t> size;
};

/// Something to play, and how to take it. The format is recognised by content.
struct Input {
  /// A file, or "-" for standard input.
  Input(std::filesystem::path path) : name(path_to_utf8(path)), bytes(std::move(path)) {}
  /// The same, in UTF-8.
  Input(const char* path) : Input(path_from_utf8(path)) {}
  Input(const std::string& path) : Input(path_from_utf8(path)) {}
  /// A whole file in memory, which the caller keeps alive for as long as it is played.
  Input(std::span<const std::uint8_t> memory) : name("(memory)"), bytes(memory) {}
  Input(ReadCallbacks callbacks) : name("(callbacks)"), bytes(std::move(callbacks)) {}
  Input(Scene built) : name("(scene)"), bytes(std::move(built)) {}
  /// The packets that the host pushes to it. They can be played once, by one reader.
  PERIPHON_API Input(PacketDecoder& decoder);

  std::string name;  ///< For messages.
  std::variant<std::filesystem::path, std::span<const std::uint8_t>, ReadCallbacks, Scene> bytes;

  InputFormat format = InputFormat::automatic;  ///< Overrides what the file says.
  std::vector<std::size_t> channel_map;         ///< Likewise: [file channel] = component.
  std::optional<std::size_t> track;  ///< An audio track, from 1. By default the ambisonic one.
  bool strict = false;               ///< Makes damage an error instead of a notice.
  double start_seconds = 0;
  std::optional<double> duration_seconds;
  SceneOptions scene;  ///< Its allow_outside also holds for an HLS or DASH playlist.
  /// Audio tracks to play as one, with their channels in this order. If any, `track` is unused.
  std::vector<std::size_t> tracks;
  std::vector<std::filesystem::path> join;       ///< Files whose channels follow these.
  std::shared_ptr<codecs::PacketQueue> packets;  ///< A PacketDecoder's. If set, `bytes` is unused.
  /// The ID of an IAMF mix presentation. By default, the one that suits the output.
  std::optional<std::uint32_t> mix;
  /// A file that is shorter goes on in silence until this time, as when its video is longer.
  /// It does nothing for a stream of unknown length.
  double pad_to_seconds = 0;
};

/// What a file holds and how it will be played.
struct MediaInfo {
  struct Track {
    std::size_t number = 0;
    std::string codec;
    std::size_t channels = 0;
    std::string role;  ///< "ambisonic", "head-locked" or empty.
    bool played = false;
  };
  struct Speaker {
    double azimuth_degrees = 0;
    double elevation_degrees = 0;
    bool low_frequency = false;
  };

  /// A stretch with one set of channels. Only a chained Ogg or IAMF file has more than one.
  struct Link {
    std::string codec;
    std::size_t channels = 0;
    std::size_t coded_channels = 0;
    std::optional<unsigned> order;  ///< Empty for mono, stereo and loudspeakers.
    bool head_locked = false;
    /// "ambix", "n3d", "fuma", "tbe", "a-format", "youtube", "loudspeakers", "scene", "stereo" or
    /// "mono".
    std::string convention;
    std::string evidence;  ///< How we know.
    double header_gain_db = 0;
    std::vector<Speaker> speakers;  ///< For the "loudspeakers" convention, or beside IAMF's field.
  };

  /// One of an IAMF file's mix presentations.
  struct Mix {
    /// As declared for one layout. A value is empty where the file's maker did not measure it.
    struct Loudness {
      std::string layout;  ///< Such as "stereo", "5.1" or "binaural".
      std::optional<double> integrated_lufs;
      std::optional<double> sample_peak_db;
      std::optional<double> true_peak_db;
    };

    std::uint32_t id = 0;
    /// Each language, and its text as stored: not checked for UTF-8.
    std::vector<std::pair<std::string, std::string>> labels;
    std::vector<std::string> elements;  ///< What it mixes, in words.
    std::vector<Loudness> loudness;
    bool played = false;
    std::string fault;  ///< Why it cannot be played, or empty.
  };

  std::string container;
  std::size_t sample_rate_hz = 0;
  std::optional<std::int64_t> frames;  ///< Unknown in a pipe. For a scene that loops, one pass.
  std::vector<Link> links;             ///< At least one.
  std::vector<Track> tracks;
  std::vector<std::pair<std::string, std::string>> tags;  ///< As stored: not checked for UTF-8.
  LevelInfo levels;
  std::optional<SceneInfo> scene;
  /// The container's own time at the start, in Ogg Opus, WebM and MP4. A stream that was joined
  /// late has one.
  double first_timestamp_seconds = 0;
  std::vector<Mix> mixes = {};
  /// What is read beside the input itself: a scene's media and buffers, joined files, and the
  /// segments that a playlist opened.
  std::vector<std::filesystem::path> other_files = {};
};

/// Reads the headers. Throws InputError.
PERIPHON_API MediaInfo inspect(const Input& input, const NoticeHandler& on_notice = {});

}  // namespace periphon
