#include "binaural/fitting_grid.hpp"

#include <numeric>

namespace periphon::render {
namespace {

/// Denser sets are thinned to about this many points: ample for order 31, and quick.
constexpr std::size_t probe_count = 6000;
constexpr std::size_t probes_per_filler = 3;
constexpr double filler_weight = 0.1;

/// An even spiral over the left half of the sphere, each point followed by its mirror image so
/// that symmetric ears stay symmetric.
std::vector<Vector> even_probes() {
  std::vector<Vector> probes;
  for (std::size_t index = 0; index < probe_count / 2; ++index) {
    const double place = static_cast<double>(index) + 0.5;
    const double y = 2 * place / probe_count;
    const double radius = std::sqrt(1 - y * y);
    const double angle = place * std::numbers::pi * (3 - std::sqrt(5.0));
    probes.push_back({radius * std::cos(angle), y, radius * std::sin(angle)});
    probes.push_back({probes.back().x, -y, probes.back().z});
  }
  return probes;
}

std::size_t nearest_to(Vector probe, const std::vector<Vector>& directions) {
  std::size_t nearest = 0;
  double best = -2;
  for (std::size_t index = 0; index < directions.size(); ++index) {
    const double closeness = dot(probe, directions[index]);
    if (closeness > best) {
      best = closeness;
      nearest = index;
    }
  }
  return nearest;
}

}  // namespace

std::vector<FitPoint> fitting_grid(const std::vector<Vector>& directions) {
  const double even_spacing =
      std::sqrt(4 * std::numbers::pi / static_cast<double>(directions.size()));
  const double hole_cosine = std::cos(std::max(even_spacing, radians(8)));
  std::vector<double> areas(directions.size());
  std::vector<FitPoint> grid;
  const auto probes = even_probes();
  for (std::size_t index = 0; index < probes.size(); ++index) {
    const std::size_t nearest = nearest_to(probes[index], directions);
    if (dot(probes[index], directions[nearest]) >= hole_cosine) {
      areas[nearest] += 1;
    } else if (index / 2 % probes_per_filler == 0) {
      grid.push_back({probes[index], nearest, filler_weight * probes_per_filler});
    }
  }
  for (std::size_t index = 0; index < directions.size(); ++index) {
    if (areas[index] > 0) grid.push_back({directions[index], index, areas[index]});
  }
  const double total =
      std::accumulate(grid.begin(), grid.end(), 0.0,
                      [](double sum, const FitPoint& point) { return sum + point.weight; });
  for (FitPoint& point : grid) point.weight /= total;
  return grid;
}

}  // namespace periphon::render
