#pragma once

#include "binaural/ear_spectra.hpp"

// The ways from measured spectra to filters. Each returns BinauralFilters::taps.
namespace periphon::render {

struct FitProblem {
  const EarSpectra& spectra;
  const std::vector<FitPoint>& grid;
  const HarmonicFit& fit;
  std::size_t latency_frames;
  const Kernels& kernels;
  const std::function<bool()>& keep_going;
};

/// Plain least squares or, with `magnitudes_only`, MagLS (Schoerkhuber, Zaunschirm and Hoeldrich,
/// 2018).
Buffer least_squares(const FitProblem& problem, bool magnitudes_only);

/// Moves the taps of `start` to lower a CueLoss, while keeping their energy near the arrival.
/// If `symmetric`, the ears start as mirror images and stay so.
Buffer optimise(const FitProblem& problem, const Buffer& start, bool symmetric);
/// For a nearly symmetric set, mirrored filters are a saddle of that loss, which is slow to leave.
void break_symmetry(Buffer& taps);

}  // namespace periphon::render
