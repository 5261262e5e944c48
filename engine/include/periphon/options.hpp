#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>

#include "periphon/error.hpp"
#include "periphon/levels.hpp"
#include "periphon/notice.hpp"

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
  std::filesystem::path sofa;    ///< Empty for the MIT KEMAR set that libmysofa installs.
  bool diffuse_field_eq = true;  ///< Removes the colour that all its directions share.
  std::size_t taps = 0;          ///< The filters' length, 128 to 16384. 0 lets the set decide.
  BinauralMethod method = BinauralMethod::optimised;
  /// What everything is heard through: a mono or stereo impulse response, whose peak counts as
  /// delay, or an Equalizer APO or AutoEq text file.
  std::filesystem::path headphone_filter = {};

  bool operator==(const Hrtf&) const = default;
};

struct RenderOptions {
  Target target = Target::binaural;
  Hrtf hrtf;
  std::optional<unsigned> max_order;  ///< Higher orders in the input are left out.
  std::size_t block_frames = 128;     ///< 16 to 8192; powers of two are the fastest.
  NoticeHandler on_notice;
  /// For Target::loudspeakers: a preset such as "7.1.4", or the path of an IEM or AmbDec file.
  std::string loudspeakers;
  Levels levels;
  KeepGoing keep_going = {};
};

}  // namespace periphon
