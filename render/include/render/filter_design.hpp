#pragma once

#include <vector>

#include "render/convolver.hpp"
#include "render/geometry.hpp"

namespace periphon::render {

/// Head-related impulse responses, as measured.
struct MeasuredEars {
  double sample_rate_hz = 0;
  std::vector<Vector> directions;  ///< Unit vectors.
  Buffer responses;  ///< Direction d at the left ear is plane 2d, at the right 2d + 1.
  std::vector<double> delays_frames;  ///< To be added to each plane.
};

struct DesignOptions {
  std::size_t order = 1;
  std::size_t sample_rate_hz = 48000;
  bool diffuse_field_eq = true;
  std::size_t taps = 0;  ///< 0 keeps as many as the responses need, up to max_design_seconds.
};

inline constexpr double max_design_seconds = 0.022;

struct Design {
  EarFilters filters;
  std::size_t order = 0;  ///< Lower than asked if the set's directions cannot carry more.
  double energy_cut = 0;  ///< The share of the responses' energy that came too late to keep.
};

/// Magnitude least squares (Schoerkhuber, Zaunschirm and Hoeldrich, 2018), each ear on its own.
/// Whatever the set's level, a source gives each ear unit gain on average over directions.
Design design_magls(const MeasuredEars& ears, const DesignOptions& options, const Kernels& kernels);

}  // namespace periphon::render
