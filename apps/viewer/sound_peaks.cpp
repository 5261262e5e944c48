#include "viewer/sound_peaks.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace periphon::viewer {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;
constexpr double patch_radius_degrees = 18;
/// A first-order beam's back lobe is 0.07 of its front.
constexpr float faintest_source_share = 0.12F;
/// With a quietest direction above this share of the loudest, the sound has no direction to show.
constexpr float diffuse_share = 0.8F;

std::size_t loudest_neighbour(const SoundMap& map, std::size_t cell) {
  const std::size_t row = cell / map.width;
  std::size_t best = cell;
  const auto consider = [&](std::size_t near_row, std::size_t columns_on) {
    const std::size_t other = near_row * map.width + (cell + columns_on) % map.width;
    // A tie goes to the earlier cell, so that a source between two cells is one peak.
    if (std::pair(map.power[other], best) > std::pair(map.power[best], other)) best = other;
  };
  for (std::size_t near = row > 0 ? row - 1 : 0; near <= row + 1 && near < map.height; ++near) {
    for (const std::size_t columns_on : {map.width - 1, map.width, map.width + 1})
      consider(near, columns_on);
  }
  for (std::size_t column = 0; (row == 0 || row + 1 == map.height) && column < map.width; ++column)
    consider(row, column);
  return best;
}

}  // namespace

SoundPeaks find_sound_peaks(const SoundMap& map) {
  SoundPeaks peaks{std::vector<float>(map.power.size())};
  std::vector<std::size_t> cells(map.power.size());
  std::iota(cells.begin(), cells.end(), 0);
  std::ranges::stable_sort(cells, std::greater(),
                           [&](std::size_t cell) { return map.power[cell]; });
  const float loudest = map.power[cells.front()];
  if (!(loudest > 0)) return peaks;

  // Each cell belongs to the peak that it climbs to. A peak takes its loudest cells until they fill
  // a patch, and `edge` is the power there.
  const double cell_radians = 2 * std::numbers::pi / static_cast<double>(map.width);
  const double patch_area =
      std::numbers::pi * std::pow(patch_radius_degrees * radians_per_degree, 2);
  std::vector<std::size_t> peak_of(cells.size());
  std::vector<double> area(cells.size());
  std::vector<float> edge(cells.size());
  for (const std::size_t cell : cells) {
    const std::size_t above = loudest_neighbour(map, cell);
    const std::size_t peak = peak_of[cell] = above == cell ? cell : peak_of[above];
    if (area[peak] < patch_area) edge[peak] = map.power[cell];
    area[peak] += cell_radians * cell_radians *
                  std::cos(map.elevation_degrees(cell / map.width) * radians_per_degree);
  }

  const bool diffuse = map.power[cells.back()] > diffuse_share * loudest;
  Place centre;
  for (const std::size_t cell : cells) {
    const std::size_t peak = peak_of[cell];
    const float top = map.power[peak];
    if (map.power[cell] <= edge[peak] || top < faintest_source_share * loudest) continue;
    const float height = (map.power[cell] - edge[peak]) / (top - edge[peak]);
    peaks.glow[cell] = diffuse ? 0 : height * top / loudest;
    if (peak != cells.front()) continue;
    const double azimuth = map.azimuth_degrees(cell % map.width) * radians_per_degree;
    const double elevation = map.elevation_degrees(cell / map.width) * radians_per_degree;
    const double weight = height * std::cos(elevation);
    centre.x += weight * std::cos(elevation) * std::cos(azimuth);
    centre.y += weight * std::cos(elevation) * std::sin(azimuth);
    centre.z += weight * std::sin(elevation);
  }
  peaks.azimuth_degrees = std::atan2(centre.y, centre.x) / radians_per_degree;
  peaks.elevation_degrees =
      std::atan2(centre.z, std::hypot(centre.x, centre.y)) / radians_per_degree;
  return peaks;
}

}  // namespace periphon::viewer
