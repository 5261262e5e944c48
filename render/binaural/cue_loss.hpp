#pragma once

#include <array>

#include "binaural/ear_spectra.hpp"
#include "binaural/hearing.hpp"

namespace periphon::render {

/// How far the cues that a set of filter spectra gives are from the measured ones: band levels,
/// their difference between the ears, coherence in a diffuse field, the waveform at low
/// frequencies, and narrow peaks that a band's level would hide.
class CueLoss {
 public:
  /// Left real, left imaginary, right real, right imaginary.
  static constexpr std::size_t parts = 4;

  CueLoss(const EarSpectra& spectra, const std::vector<FitPoint>& grid, const HarmonicFit& fit,
          const Kernels& kernels);

  /// The audible bins, from 0. It has no opinion of the rest.
  std::size_t bins() const { return bins_; }

  /// `coefficients` and `gradient` are [part][bin][channel].
  double operator()(const std::vector<float>& coefficients, std::vector<float>& gradient);

 private:
  Planes part(std::vector<float>& values, std::size_t index) const {
    return {&values[index * bins_ * points_], points_, bins_, points_};
  }
  void measure_bands(std::vector<float>& responses);
  double band_loss();
  double bin_loss(std::size_t bin);

  const Kernels& kernels_;
  std::size_t bins_;
  std::size_t points_;  ///< Padded to whole vectors, with points of no weight.
  Bands bands_;
  std::vector<float> bands_by_bin_;
  std::vector<float> weights_;
  Buffer basis_;
  Buffer basis_by_point_;
  std::vector<float> pin_by_bin_;

  std::vector<float> target_;  ///< [part][bin][point]
  Buffer target_band_power_;   ///< [ear][band], a frame for each point.
  std::vector<double> target_coherence_;
  Buffer inverse_peak_limit_;  ///< [ear][bin]

  std::vector<float> responses_;  ///< Like target_. Becomes the gradient with respect to itself.
  Buffer power_;                  ///< [ear][bin]. Likewise.
  Buffer band_power_;             ///< Likewise.
  std::vector<std::array<double, 2>> diffuse_power_;
  std::vector<double> coherence_;
  std::vector<float> by_cross_;  ///< For each bin, the gradient with respect to the ears' product.
  Buffer by_coefficient_;
};

}  // namespace periphon::render
