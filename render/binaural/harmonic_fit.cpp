#include <Eigen/Cholesky>
#include <set>

#include "binaural/fitting_grid.hpp"
#include "render/filter_design.hpp"
#include "render/harmonics.hpp"

namespace periphon::render {
namespace {

/// On a perfect grid every eigenvalue of the Gram matrix is 1. Below this, some pattern hides
/// between the measurements, and the fit would amplify their noise to chase it.
constexpr double min_eigenvalue = 0.03;

Eigen::Index index_of(std::size_t value) { return static_cast<Eigen::Index>(value); }

/// A column for each point, scaled by the root of its weight.
Eigen::MatrixXd weighted_basis(const std::vector<FitPoint>& grid, std::size_t order) {
  Eigen::MatrixXd basis(index_of(channels_of_order(order)), index_of(grid.size()));
  for (std::size_t point = 0; point < grid.size(); ++point) {
    const auto gains = harmonics(order, grid[point].towards);
    for (std::size_t channel = 0; channel < gains.size(); ++channel) {
      basis(index_of(channel), index_of(point)) =
          gains[channel] * sn3d_to_n3d(channel) * std::sqrt(grid[point].weight);
    }
  }
  return basis;
}

struct NormalEquations {
  std::size_t order;
  Eigen::MatrixXd basis;
  Eigen::MatrixXd gram;
};

NormalEquations well_posed_equations(const std::vector<FitPoint>& grid, std::size_t order,
                                     const std::function<bool()>& keep_going) {
  std::set<std::size_t> measurements;
  for (const FitPoint& point : grid) measurements.insert(point.measurement);
  while (order > 0 && channels_of_order(order) > measurements.size()) --order;
  const Eigen::MatrixXd basis = weighted_basis(grid, order);
  const Eigen::MatrixXd gram = basis * basis.transpose();
  for (;; --order) {
    stop_unless(keep_going);
    const Eigen::Index size = index_of(channels_of_order(order));
    Eigen::MatrixXd shifted = gram.topLeftCorner(size, size);
    shifted.diagonal().array() -= min_eigenvalue;
    if (order == 0 || Eigen::LLT<Eigen::MatrixXd>(shifted).info() == Eigen::Success) {
      return {order, basis.topRows(size), gram.topLeftCorner(size, size)};
    }
  }
}

}  // namespace

HarmonicFit fit_harmonics(const std::vector<FitPoint>& grid, std::size_t wanted_order,
                          const std::function<bool()>& keep_going) {
  const auto [order, basis, gram] = well_posed_equations(grid, wanted_order, keep_going);
  const Eigen::MatrixXd inverse = Eigen::LLT<Eigen::MatrixXd>(gram).solve(basis);
  const std::size_t channels = channels_of_order(order);
  HarmonicFit fit{order, Buffer(channels, grid.size()),
                  Buffer(grid.size(), round_up(channels, line_floats))};
  for (std::size_t point = 0; point < grid.size(); ++point) {
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const double scale = sn3d_to_n3d(channel) * std::sqrt(grid[point].weight);
      fit.basis[channel][point] =
          static_cast<float>(basis(index_of(channel), index_of(point)) / scale);
      fit.inverse[point][channel] =
          static_cast<float>(inverse(index_of(channel), index_of(point)) * scale);
    }
  }
  return fit;
}

}  // namespace periphon::render
