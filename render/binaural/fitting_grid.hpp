#pragma once

#include <functional>
#include <vector>

#include "render/geometry.hpp"
#include "render/planes.hpp"

namespace periphon::render {

/// A direction at which the filters are fitted to one measurement.
struct FitPoint {
  Vector towards;
  std::size_t measurement;
  double weight;  ///< Its share of the sphere; all sum to 1.
};

/// The measured directions, weighted by the area around each. Holes in the grid get lightly
/// weighted copies of the nearest measurement, or the fit would be free to grow loud there.
std::vector<FitPoint> fitting_grid(const std::vector<Vector>& directions);

/// The weighted least-squares problem on such a grid.
struct HarmonicFit {
  std::size_t order = 0;
  Buffer basis;    ///< A plane for each channel, a frame for each point: ACN/SN3D gains.
  Buffer inverse;  ///< A plane for each point, a frame for each channel: the pseudo-inverse.
};

/// Uses the highest order up to `wanted_order` that the measurements determine.
HarmonicFit fit_harmonics(const std::vector<FitPoint>& grid, std::size_t wanted_order,
                          const std::function<bool()>& keep_going = {});

}  // namespace periphon::render
