#pragma once

#include <complex>

#include "binaural/fitting_grid.hpp"
#include "render/filter_design.hpp"

namespace periphon::render {

/// The measured responses on the design's frequency grid: at its sample rate, with their delays
/// folded in, arriving at binaural_latency_frames, equalised and levelled.
struct EarSpectra {
  std::size_t taps = 0;  ///< The filters' length. Bins are those of a transform twice as long.
  double bin_hz = 0;
  double top_hz = 0;  ///< The lower of the two Nyquist frequencies.
  double energy_cut = 0;
  std::vector<std::complex<double>> common;  ///< The equalisation and level that were applied.
  /// A plane for each bin from 0 to `taps`, a frame for each plane of HrtfSet::responses.
  Buffer real;
  Buffer imaginary;

  std::complex<float> at(std::size_t bin, std::size_t response) const {
    return {real[bin][response], imaginary[bin][response]};
  }
};

/// When sound reaches the centre of the head: the median of the responses' peaks, in their frames.
double arrival_frames(const HrtfSet& hrtf);

EarSpectra ear_spectra(const HrtfSet& hrtf, const std::vector<FitPoint>& grid,
                       const DesignOptions& options, const Kernels& kernels);

}  // namespace periphon::render
