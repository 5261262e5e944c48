#include "sofa/sofa_geometry.hpp"

#include <algorithm>
#include <map>
#include <numbers>

namespace periphon::codecs {
namespace {

using Point = std::array<double, 3>;
using Array = SofaArrays::Array;

double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
Point unit(const Point& point) {
  const double length = std::sqrt(dot(point, point));
  return {point[0] / length, point[1] / length, point[2] / length};
}

bool is_spherical(const Array& array) {
  return array.type.starts_with('s') || array.type.starts_with('S');
}

/// Arrays hold one position for all measurements, or one each.
Point position(const Array& array, std::size_t measurement, bool spherical, const Point& absent) {
  if (array.values.size() < 3) return absent;
  const float* values =
      array.values.data() + (3 * measurement + 3 <= array.values.size() ? 3 * measurement : 0);
  if (!spherical) return {values[0], values[1], values[2]};
  const double azimuth = values[0] * std::numbers::pi / 180;
  const double elevation = values[1] * std::numbers::pi / 180;
  const double radius = values[2] > 0 ? values[2] : 1;
  return {radius * std::cos(azimuth) * std::cos(elevation),
          radius * std::sin(azimuth) * std::cos(elevation), radius * std::sin(elevation)};
}

/// Front, left and up.
using Axes = std::array<Point, 3>;

Axes axes_of(const Array& view, const Array& up, std::size_t measurement) {
  const bool spherical = is_spherical(view);
  const Point front = unit(position(view, measurement, spherical, {1, 0, 0}));
  // Beside a spherical view, some files still write "up" as the Cartesian 0, 0, 1.
  const bool plain_up = position(up, measurement, false, {0, 0, 1}) == Point{0, 0, 1};
  const Point left =
      unit(cross(position(up, measurement, spherical && !plain_up, {0, 0, 1}), front));
  return {front, left, cross(front, left)};
}

Point emitter_from_source(const SofaArrays& sofa, std::size_t measurement, std::size_t emitter) {
  const Array& stored = sofa.emitter_position;
  const std::size_t poses = stored.values.size() / (3 * emitter_count(sofa));
  Array own{{}, stored.type};
  for (std::size_t axis = 0; axis < 3 && poses > 0; ++axis)
    own.values.push_back(
        stored.values[(3 * emitter + axis) * poses + (measurement < poses ? measurement : 0)]);
  // A radius of 0 is the source itself.
  if (is_spherical(own) && poses > 0 && own.values[2] == 0) return {};
  const Point local = position(own, 0, is_spherical(own), {});
  const Axes axes = axes_of(sofa.source_view, sofa.source_up, measurement);
  Point turned{};
  for (std::size_t index = 0; index < 9; ++index)
    turned[index % 3] += local[index / 3] * axes[index / 3][index % 3];
  return local == Point{} ? local : turned;
}

Point source_from_head(const SofaArrays& sofa, std::size_t measurement, std::size_t emitter) {
  const Array& stored = sofa.source_position;
  const bool at_origin = has_emitters(sofa) && position(stored, measurement, false, {}) == Point{};
  Point source = at_origin ? Point{} : position(stored, measurement, is_spherical(stored), {});
  const Point offset =
      has_emitters(sofa) ? emitter_from_source(sofa, measurement, emitter) : Point{};
  const Point listener = is_spherical(sofa.listener_position)
                             ? Point{}
                             : position(sofa.listener_position, measurement, false, {});
  for (std::size_t axis = 0; axis < 3; ++axis) source[axis] += offset[axis] - listener[axis];
  const auto [front, left, up] = axes_of(sofa.listener_view, sofa.listener_up, measurement);
  return {dot(source, front), dot(source, left), dot(source, up)};
}

}  // namespace

double Measurement::metres() const { return std::sqrt(dot(from_head, from_head)); }
Point Measurement::direction() const { return unit(from_head); }

std::vector<Measurement> all_measurements(const SofaArrays& sofa) {
  std::vector<Measurement> all;
  for (std::size_t index = 0; index < sofa.measurements; ++index) {
    for (std::size_t emitter = 0; emitter < emitter_count(sofa); ++emitter) {
      all.push_back({index, emitter, source_from_head(sofa, index, emitter)});
      if (!(all.back().metres() > 0) || !std::isfinite(all.back().metres()))
        fail_malformed("measurement {} has no direction", index + 1);
    }
  }
  return all;
}

std::vector<Measurement> at_one_distance(const std::vector<Measurement>& all) {
  std::multimap<double, std::size_t> by_distance;
  for (std::size_t index = 0; index < all.size(); ++index)
    by_distance.emplace(all[index].metres(), index);
  std::vector<std::size_t> best;
  for (auto start = by_distance.begin(); start != by_distance.end();) {
    std::vector<std::size_t> shell;
    for (double last = start->first; start != by_distance.end() && start->first < last * 1.08;
         ++start) {
      shell.push_back(start->second);
      last = start->first;
    }
    if (shell.size() >= best.size()) best = std::move(shell);
  }
  std::sort(best.begin(), best.end());
  std::vector<Measurement> chosen;
  chosen.reserve(best.size());
  for (const std::size_t index : best) chosen.push_back(all[index]);
  return chosen;
}

bool is_speaker_layout(const std::vector<Measurement>& all) {
  constexpr std::size_t most_loudspeakers = 64;
  for (std::size_t pair = 0; all.size() <= most_loudspeakers && pair < all.size() * all.size();
       ++pair) {
    const std::size_t first = pair / all.size();
    const std::size_t second = pair % all.size();
    if (first < second && dot(all[first].direction(), all[second].direction()) > 0.9998)
      return false;
  }
  return all.size() <= most_loudspeakers;
}

}  // namespace periphon::codecs
