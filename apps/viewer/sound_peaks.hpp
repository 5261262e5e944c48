#pragma once

#include "periphon/player.hpp"

namespace periphon::viewer {

/// The sources in a sound map. Its beams are too wide to draw as they are: at first order one
/// covers half of the sphere.
struct SoundPeaks {
  /// For each cell, from 0 to 1: a patch of one size on each source, as strong as that is loud.
  std::vector<float> glow;
  double azimuth_degrees = 0;  ///< Of the loudest, more finely than the cells are spaced.
  double elevation_degrees = 0;
};

SoundPeaks find_sound_peaks(const SoundMap& map);

}  // namespace periphon::viewer
