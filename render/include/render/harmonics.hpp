#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "render/geometry.hpp"

namespace periphon::render {

/// The 1024 channels of this order are the most that any format we read can hold.
inline constexpr std::size_t max_order = 31;

constexpr std::size_t channels_of_order(std::size_t order) { return (order + 1) * (order + 1); }

/// The harmonic's l: the lowest order that has that channel.
inline std::size_t degree_of(std::size_t acn) {
  return static_cast<std::size_t>(std::sqrt(static_cast<double>(acn)));
}

/// In N3D the harmonics are orthonormal.
inline double sn3d_to_n3d(std::size_t acn) {
  return std::sqrt(2 * static_cast<double>(degree_of(acn)) + 1);
}

/// What a harmonic is multiplied by when left and right are swapped: -1 if its m is negative.
inline float mirror_sign(std::size_t acn) {
  const std::size_t degree = degree_of(acn);
  return acn < degree * (degree + 1) ? -1 : 1;
}

/// The gains that place a source at a unit direction: ACN, SN3D, no Condon-Shortley phase.
std::vector<double> harmonics(std::size_t order, Vector towards);

/// Spreads a source's gains over a cap of that full angle, keeping W. They lie `stride` apart.
/// Real-time safe.
inline void spread_over_cap(double angle_radians, std::size_t order, float* gains,
                            std::size_t stride = 1) {
  const double edge = std::cos(angle_radians / 2);
  if (edge > 1 - 1e-9) return;
  double below = 1;  // Legendre polynomials at the edge.
  double here = edge;
  for (std::size_t l = 1; l <= order; ++l) {
    const auto degree = static_cast<double>(l);
    const double above = ((2 * degree + 1) * edge * here - degree * below) / (degree + 1);
    const auto weight = static_cast<float>((below - above) / ((2 * degree + 1) * (1 - edge)));
    for (std::size_t acn = l * l; acn < channels_of_order(l); ++acn) gains[acn * stride] *= weight;
    below = std::exchange(here, above);
  }
}

/// The gains of `harmonics`, from tables.
class Harmonics {
 public:
  explicit Harmonics(std::size_t order);

  /// Writes channels_of_order gains. Real-time safe.
  template <class Gain>
  void evaluate(Vector towards, Gain* gains) const {
    // (x + iy)^m holds both the azimuth term and cos(elevation)^m, so the poles need no care.
    double cosine = 1;
    double sine = 0;
    const Step* step = steps_.data();
    for (std::size_t m = 0; m < sectorals_.size(); ++m) {
      double below = 0;
      double legendre = sectorals_[m];
      for (std::size_t l = m; l < sectorals_.size(); ++l, ++step) {
        gains[l * (l + 1) - m] = static_cast<Gain>(legendre * sine);
        gains[l * (l + 1) + m] = static_cast<Gain>(legendre * cosine);
        below =
            std::exchange(legendre, step->of_this * towards.z * legendre - step->of_below * below);
      }
      const double next_cosine = cosine * towards.x - sine * towards.y;
      sine = sine * towards.x + cosine * towards.y;
      cosine = next_cosine;
    }
  }

  /// In single precision, for Kernels::harmonics: the sectorals, then the steps.
  std::vector<float> tables() const;

 private:
  /// From one degree to the next.
  struct Step {
    double of_this;
    double of_below;
  };

  std::vector<double> sectorals_;
  std::vector<Step> steps_;
};

}  // namespace periphon::render
