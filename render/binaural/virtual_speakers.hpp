#pragma once

#include "binaural/methods.hpp"

// A set with too few directions to fit, such as a ring or 5.0, is played as a loudspeaker layout:
// the field is decoded to its directions, and each is heard through its own response.
namespace periphon::render {

/// A point at each measured direction, with its share of the sphere.
std::vector<FitPoint> speaker_grid(const std::vector<Vector>& directions);

/// The decoder, in the place of the pseudo-inverse.
HarmonicFit speaker_decoding(const std::vector<FitPoint>& grid, std::size_t wanted_order);

/// The loudspeakers add up in phase at low frequencies and in power at high ones. This filters the
/// spectra so that a diffuse field still has the power that it was measured with.
EarSpectra levelled_for_speakers(const FitProblem& problem);

}  // namespace periphon::render
