#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "periphon/error.hpp"
#include "periphon/levels.hpp"
#include "periphon/notice.hpp"
#include "periphon/scene.hpp"

namespace periphon {

enum class Target {
  binaural,  ///< Headphones. The head-locked pair is added at unity gain.
  field,     ///< The rotated ambiX field, then the head-locked pair if there is one.
  stereo,    ///< RFC 8486's downmix of the rotated field, or a loudspeaker track's own.
  mono,
  decoded,       ///< The file's own channels, unrendered.
  loudspeakers,  ///< See RenderOptions::loudspeakers.
};

enum class BinauralMethod {
  optimised,  ///< MagLS, then refined for auditory-band levels and coherence. Cached on disk.
  magls,      ///< Magnitude least squares.
  least_squares,
};

/// The HRTF set to listen through, and how filters are designed from it.
struct Hrtf {
  std::filesystem::path sofa;    ///< Empty for the built-in set, which is MIT's KEMAR.
  bool diffuse_field_eq = true;  ///< Removes the colour that all its directions share.
  std::size_t taps = 0;          ///< The filters' length, 128 to 16384. 0 lets the set decide.
  BinauralMethod method = BinauralMethod::optimised;
  /// What everything is heard through: a mono or stereo impulse response, whose peak counts as
  /// delay, or an Equalizer APO or AutoEq text file.
  std::filesystem::path headphone_filter = {};
  /// A whole SOFA file, to use instead of one on disk. `sofa` then only names it in messages.
  std::shared_ptr<const std::vector<std::uint8_t>> sofa_bytes = {};

  bool operator==(const Hrtf&) const = default;
};

/// Where designed filters are kept between runs. It is made if need be. An empty path turns the
/// cache off, and no value means the user's own cache folder.
using CacheFolder = std::optional<std::filesystem::path>;

/// The room that a Player or a Renderer sets aside for LiveSources.
struct LiveSourceOptions {
  std::size_t capacity = 0;         ///< Sources that play loaded sounds, at one time. Up to 4096.
  std::size_t pushed_capacity = 0;  ///< As well as those, sources whose samples are pushed.
  std::size_t pushed_channels = 2;  ///< The most that one of those can have.
  double pushed_seconds = 0.25;     ///< How far ahead each can be pushed, up to 10.
  std::size_t max_sounds = 1024;    ///< That are loaded at one time.
  std::vector<Scene::Reverb> reverbs = {};
};

struct RenderOptions {
  Target target = Target::binaural;
  Hrtf hrtf;
  std::optional<unsigned> max_order;  ///< Higher orders in the input are left out.
  std::size_t block_frames = 128;     ///< 16 to 8192; powers of two are the fastest.
  NoticeHandler on_notice;
  /// For Target::loudspeakers: a preset such as "7.1.4", or the path of an IEM or AmbDec file,
  /// in UTF-8.
  std::string loudspeakers;
  Levels levels;
  KeepGoing keep_going = {};
  CacheFolder cache_folder = {};
  LiveSourceOptions live_sources = {};
  /// Raises a first-order field to max_order, by default 5, by finding its plane waves. Any other
  /// input plays as it is, with a notice. It delays only a Renderer: see its latency_frames.
  bool upmix = false;
};

}  // namespace periphon
