#pragma once

#include <deque>
#include <optional>
#include <string>
#include <utility>

#include "codecs/byte_source.hpp"
#include "codecs/errors.hpp"
#include "codecs/level_metadata.hpp"
#include "codecs/scene.hpp"
#include "codecs/stream.hpp"

namespace periphon::codecs {

inline constexpr std::size_t opus_rate_hz = 48000;

inline constexpr std::size_t min_sample_rate_hz = 4000;
inline constexpr std::size_t max_sample_rate_hz = 384000;
inline constexpr std::size_t max_channels = 1024;

using Tags = std::vector<std::pair<std::string, std::string>>;

/// A stretch of a file with one set of channels. Only a chained file has more than one.
struct Part {
  std::string codec;
  /// From the coded channels that read() returns to the file's own channels, header gain included.
  Matrix to_channels;
  Labels labels;
  /// How many of the file's channels, at the end, come from a head-locked track such as SAND.
  /// Labels leave them out.
  std::size_t sand_channels = 0;
  double header_gain_db = 0;
  bool decodes_in_parallel = false;  ///< Through ReadOptions::for_each.
  DrcCodec drc_codec = DrcCodec::none;
};

struct TrackSummary {
  std::size_t number = 0;  ///< Counts audio tracks from 1.
  std::string codec;
  std::size_t channels = 0;
  std::string role;  ///< "ambisonic", "head-locked" or empty.
  bool played = false;
  std::uint32_t id = 0;  ///< In MP4.
  std::string name = {};
  std::string fb360_layout = {};  ///< Facebook's label, such as "tbe_8a".
  bool decodable = true;
  bool enabled = true;
  bool is_default = true;
};

/// One of an IAMF file's mix presentations. MediaInfo::Mix says what the fields mean.
struct MixSummary {
  struct Loudness {
    std::string layout;
    std::optional<double> integrated_lkfs;
    std::optional<double> sample_peak_db;
    std::optional<double> true_peak_db;
  };

  std::uint32_t id = 0;
  Tags labels;
  std::vector<std::string> elements;
  std::vector<Loudness> loudness;
  bool played = false;
  std::string fault;
};

struct Description {
  std::string container;
  std::size_t sample_rate_hz = 0;
  std::optional<std::int64_t> frames;  ///< Unknown in a pipe.
  bool seekable = true;                ///< If not, seek() can only go forward.
  std::deque<Part> parts;              ///< Can grow while a pipe is read.
  std::vector<TrackSummary> tracks;
  Tags tags;
  LevelMetadata levels;
  std::shared_ptr<const Scene> scene;  ///< If so, it says what the channels are.
  bool endless = false;                ///< Its media loops or waits, and `frames` is one pass.
  double first_timestamp_seconds = 0;  ///< The container's own time for frame 0.
  std::vector<std::filesystem::path> other_files;  ///< Joined files, and a playlist's segments.
  std::vector<MixSummary> mixes;
};

class Reader : public Stream {
 public:
  const Description& description() const { return description_; }
  /// For whoever opened it and knows more, before the first read.
  Description& amend_description() { return description_; }
  /// Which of the description's parts the last block came from.
  std::size_t part() const { return part_; }

  /// For a scene with media of its own. Its length is known, and it can be read, only after this.
  virtual void follow(const std::shared_ptr<MediaStarts>& /*starts*/,
                      const ChannelSharing& /*sharing*/) {}
  /// Makes an endless scene go on after one pass.
  virtual void run_on() {}
  /// As it sounds when all that object's media start together.
  virtual Opening opening_of(std::size_t /*object*/, std::size_t /*max_frames*/,
                             std::size_t /*rate_hz*/) const {
    return {};
  }

  /// Seeks, and returns the frame that comes next. Only a host's packets can decide on another.
  virtual std::int64_t seek_near(std::int64_t frame) {
    seek(frame);
    return frame;
  }
  /// For those packets, the frame that comes next, once any have arrived.
  virtual std::optional<std::int64_t> host_frame() const { return std::nullopt; }

 protected:
  Description description_;
  std::size_t part_ = 0;
};

/// Calls `job` with each number below `count`, on any threads, and returns when all are done.
/// Jobs do not throw.
using ForEach = std::function<void(std::size_t count, const std::function<void(std::size_t)>& job)>;

struct SceneRequest {
  std::optional<std::filesystem::path> folder;  ///< Where URIs start from.
  bool allow_outside = false;
  std::string programme;
  bool ignore_adm = false;
};

/// A layout's loudspeakers in each layer, without any LFE.
struct SpeakerCounts {
  std::size_t middle = 0;
  std::size_t upper = 0;
  std::size_t lower = 0;

  bool operator==(const SpeakerCounts&) const = default;
};

/// What a file will be played on, for one that holds a choice of mixes or layers.
struct Playback {
  enum class Kind { headphones, loudspeakers, decoded };

  Kind kind = Kind::headphones;
  SpeakerCounts speakers = {};  ///< None unless they are a known layout.
};

struct ReadOptions {
  Reporter reporter;
  ForEach for_each;  ///< For the streams of an Opus packet. Empty means one after another.
  std::optional<std::size_t> track;  ///< A TrackSummary::number. By default, the ambisonic one.
  std::optional<SceneRequest> scene = std::nullopt;  ///< Without it, only plain audio is read.
  /// The file's own, if it has one: its name is evidence, and a playlist starts from its folder.
  std::optional<std::filesystem::path> path = std::nullopt;
  bool allow_outside = false;  ///< Lets a playlist name files outside its folder.
  bool track_alone = false;    ///< Leaves out the tracks that hold the rest of its layout.
  /// WebM and fragmented MP4 from a pipe are read as they come, and not first to their end.
  bool as_it_arrives = false;
  std::function<bool()> keep_waiting = {};          ///< For a host's packets. False ends the wait.
  std::optional<std::uint32_t> mix = std::nullopt;  ///< A MixSummary::id.
  Playback playback = {};
};

/// The channels to play side by side.
struct Selection {
  std::vector<std::size_t> tracks = {};  ///< In this order. If any, ReadOptions::track is unused.
  std::vector<std::filesystem::path> joined_files = {};
  std::optional<Convention> convention = std::nullopt;  ///< The user's word for the whole.
};

/// Recognises the format by content, reads its headers, and brings together the tracks that
/// belong together. It says which tracks and sibling files it leaves out. Throws FileError.
std::unique_ptr<Reader> open_reader(std::shared_ptr<ByteSource> source, const ReadOptions& options,
                                    const Selection& selection = {});

}  // namespace periphon::codecs
