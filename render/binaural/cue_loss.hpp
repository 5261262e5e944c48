#pragma once

#include <array>

#include "binaural/ear_spectra.hpp"
#include "binaural/hearing.hpp"

namespace periphon::render {

/// The terms of a CueLoss, relative to the error in one band's natural-log power at one ear.
struct CueWeights {
  double pinned_until_hz;  ///< The waveform, which carries the time between the ears.
  double waveform_per_hz;
  float between_ears;
  double coherence;
  double ripple;
  double diffuse_level;
  double ripple_floor;  ///< As a share of the band's diffuse power.
  bool favours_loud_directions;
};

/// How far the cues that a set of filter spectra gives are from the measured ones: band levels,
/// their difference between the ears, coherence in a diffuse field, and the waveform at low
/// frequencies. Those suffice for one impulse. A chord hears single bins and a room sums many
/// directions, so it also counts each bin's level, and its power and likeness in a diffuse field.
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
  struct BinWeights {
    float waveform = 0;
    float ripple = 0;
    double diffuse_level = 0;
    double likeness = 0;
  };

  Planes part(std::vector<float>& values, std::size_t index) const {
    return {&values[index * bins_ * points_], points_, bins_, points_};
  }
  void measure_bands(std::vector<float>& responses);
  double band_loss();
  double bin_loss(std::size_t bin);
  double ripple_loss(std::size_t bin);
  double ear_loss(std::size_t bin, std::size_t ear);
  void weigh_band(std::size_t band);
  void weigh_bin(std::size_t bin, double bin_hz);

  const Kernels& kernels_;
  CueWeights cue_weights_;
  std::size_t bins_;
  std::size_t points_;  ///< Padded to whole vectors, with points of no weight.
  Bands bands_;
  std::vector<float> bands_by_bin_;
  std::vector<float> weights_;
  Buffer basis_;
  Buffer basis_by_point_;
  std::vector<BinWeights> bin_weights_;
  Buffer band_weights_;  ///< [band], a frame for each point.

  std::vector<float> target_;  ///< [part][bin][point]

  Buffer target_band_power_;  ///< [ear][band], a frame for each point.
  std::vector<double> target_coherence_;
  Buffer ripple_floor_;  ///< [ear][bin]. Added to both powers, so that notches count for little.
  Buffer inverse_floored_target_;
  std::vector<double> target_diffuse_power_;

  std::vector<float> responses_;  ///< Like target_. Becomes the gradient with respect to itself.
  Buffer power_;                  ///< [ear][bin]. Likewise.
  Buffer band_power_;             ///< Likewise.
  std::vector<std::array<double, 2>> diffuse_power_;
  std::vector<double> coherence_;
  std::vector<float> by_cross_;  ///< For each bin, the gradient with respect to the ears' product.
  Buffer by_coefficient_;
  Buffer scratch_;
};

}  // namespace periphon::render
