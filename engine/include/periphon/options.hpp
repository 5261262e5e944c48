#pragma once

/// @file
/// The rendering options that Player, Renderer and render_file() share.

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

/// The kind of output to render.
enum class Target {
  binaural,      ///< Two channels for headphones. The head-locked pair is added at unity gain.
  field,         ///< The rotated ambiX sound field, then the head-locked pair if there is one.
  stereo,        ///< RFC 8486's stereo downmix of the rotated field, or a loudspeaker track's own.
  mono,          ///< A downmix to one channel.
  decoded,       ///< The file's own channels, unrendered. A Renderer does not take this target.
  loudspeakers,  ///< A feed for each loudspeaker of RenderOptions::loudspeakers.
};

/// How binaural filters are designed from an HRTF set.
enum class BinauralMethod {
  optimised,      ///< MagLS, then refined for auditory-band levels and coherence. Cached on disk.
  magls,          ///< Magnitude least squares (MagLS), which is quicker to design.
  least_squares,  ///< A plain least-squares fit to the measured responses.
};

/// The HRTF set to listen through, and how binaural filters are designed from it.
struct Hrtf {
  std::filesystem::path sofa;    ///< A SOFA file. Empty for the built-in set, which is MIT's KEMAR.
  bool diffuse_field_eq = true;  ///< Removes the colouration that all the set's directions share.
  /// The filters' length, from 128 to 16384 and at least 2 ms. 0 chooses it from the set.
  std::size_t taps = 0;
  BinauralMethod method = BinauralMethod::optimised;  ///< How the filters are designed.
  /// A headphone equalisation file, applied to the whole output, or empty for none.
  ///
  /// It is a mono or stereo impulse response, whose peak's position counts as latency, or an
  /// Equalizer APO or AutoEq text file. It needs Target::binaural.
  std::filesystem::path headphone_filter = {};
  /// A whole SOFA file in memory, to use instead of one on disk. #sofa then only names it in
  /// messages.
  std::shared_ptr<const std::vector<std::uint8_t>> sofa_bytes = {};

  /// Compares every field. #sofa_bytes is compared as a pointer, and not by its content.
  bool operator==(const Hrtf&) const = default;
};

/// The folder where designed filters are kept between runs.
///
/// It is created if need be. An empty path turns the cache off, and no value means the user's own
/// cache folder.
using CacheFolder = std::optional<std::filesystem::path>;

/// The capacity that a Player or a Renderer reserves for LiveSources.
///
/// There are no live sources unless #capacity or #pushed_capacity is above 0.
struct LiveSourceOptions {
  /// How many sources that play loaded sounds can exist at once, up to 4096.
  std::size_t capacity = 0;
  /// How many sources fed by LiveSources::push can exist as well, up to 4096.
  std::size_t pushed_capacity = 0;
  std::size_t pushed_channels = 2;  ///< The most channels of a pushed source, from 1 to 1026.
  double pushed_seconds = 0.25;   ///< The length of each pushed source's queue: above 0, up to 10.
  std::size_t max_sounds = 1024;  ///< How many sounds can be loaded at once, up to 65536.
  std::vector<Scene::Reverb> reverbs = {};  ///< Up to 8 reverbs, for LiveSource::reverb to choose.
};

/// What to render and how, for a Player, a Renderer or render_file().
struct RenderOptions {
  Target target = Target::binaural;  ///< The kind of output.
  Hrtf hrtf;                         ///< The HRTF set and filter design, for Target::binaural.
  /// The highest ambisonic order to render, up to 31. Higher orders in the input are left out. It
  /// is also the order for scenes, live sources and #upmix, which is 5 by default.
  std::optional<unsigned> max_order;
  /// The processing block size, from 16 to 8192. Powers of two are the fastest.
  std::size_t block_frames = 128;
  NoticeHandler on_notice;  ///< Receives notices. If it is empty, they are dropped.
  /// The speaker layout for Target::loudspeakers. It is a preset such as "7.1.4", or the UTF-8 path
  /// of an IEM or AmbDec file.
  std::string loudspeakers;
  Levels levels;              ///< The downmix, dynamic range control and loudness to apply.
  KeepGoing keep_going = {};  ///< Can cancel long steps, also in later calls such as `set_hrtf`.
  CacheFolder cache_folder = {};        ///< Where designed filters are kept between runs.
  LiveSourceOptions live_sources = {};  ///< The capacity for LiveSources. By default there is none.
  /// Upmixes a first-order field to #max_order, by default 5, by finding its plane waves.
  ///
  /// Any other input plays as it is, with a notice. It adds delay only in a Renderer: see
  /// Renderer::latency_frames.
  bool upmix = false;
};

}  // namespace periphon
