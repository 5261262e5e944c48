#include "render/allocentric_panner.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace periphon::render {
namespace {

/// Weights are held at -130 dB, and a sum under that is nothing.
constexpr double floor_decades = 6.5;
constexpr double no_gain = -1e3;
constexpr double largest_size = 2.8;
/// A smaller extent is partly a point.
constexpr double smallest_whole_size = 0.2;

/// A quarter of a sine, from 0 at `silent` to 1 at `full`.
double balance_gain(double silent, double full, double place) {
  if (silent == full) return 1;
  const double progress = (place - silent) / (full - silent);
  return progress > 0 ? std::sin(std::min(progress, 1.0) * std::numbers::pi / 2) : 0;
}

/// Large sizes reach further than their numbers say.
double effective_size(double size) {
  constexpr std::array<std::array<double, 2>, 5> nodes{
      {{0, 0}, {0.2, 0.3}, {0.5, 1}, {0.75, 1.8}, {1, largest_size}}};
  std::size_t above = 1;
  while (above + 1 < nodes.size() && size > nodes[above][0]) ++above;
  const auto& [from, start] = nodes[above - 1];
  return start +
         (nodes[above][1] - start) * (std::min(size, 1.0) - from) / (nodes[above][0] - from);
}

/// How much the room's inside counts against its walls, along one axis. On a wall it does not.
double inside_share(double size, double to_wall) {
  const double needed = std::max(2 * size, 0.4);
  return to_wall >= needed ? needed / std::cbrt(0.32 * size) : to_wall / std::cbrt(0.32);
}

template <class Speakers, class Value>
void normalise_over(Speakers& speakers, Value value) {
  double energy = 0;
  for (const auto& speaker : speakers) energy += speaker.*value * speaker.*value;
  const double scale = energy > 1e-32 ? 1 / std::sqrt(energy) : 0;
  for (auto& speaker : speakers) speaker.*value *= scale;
}

}  // namespace

AllocentricPanner::Grid AllocentricPanner::grid_over(const std::vector<double>& stops, double from,
                                                     std::size_t count, bool vertical) {
  Grid grid{count, {}, {}, std::vector<AlongGrid>(stops.size() * stops.size())};
  for (std::size_t point = 0; point < count; ++point) {
    const double place =
        std::lerp(from, 1.0, static_cast<double>(point) / static_cast<double>(count - 1));
    grid.places[point] = place;
    grid.log_shape[point] = vertical ? std::log(std::cos(place * std::numbers::pi * 3 / 7)) : 0;
    for (std::size_t pair = 0; pair < grid.log_gains.size(); ++pair) {
      const double gain =
          balance_gain(stops[pair / stops.size()], stops[pair % stops.size()], place);
      grid.log_gains[pair][point] = gain > 0 ? std::log(gain) : no_gain;
    }
  }
  return grid;
}

AllocentricPanner::AllocentricPanner(const std::vector<std::optional<RoomPlace>>& channels) {
  for (std::size_t index = 0; index < 3; ++index) {
    Axis& axis = axes_[index];
    for (const auto& place : channels) {
      if (place && std::ranges::count(axis.stops, (*place)[index]) == 0)
        axis.stops.push_back((*place)[index]);
    }
    std::ranges::sort(axis.stops);
    axis.grid = grid_over(axis.stops, -1, grid_points, index == 2);
    axis.sums.resize(axis.stops.size() * axis.stops.size() * axis.stops.size());
  }
  upper_half_ = grid_over(axes_[2].stops, 0, grid_points / 2, true);
  for (std::size_t channel = 0; channel < channels.size(); ++channel) {
    const auto& place = channels[channel];
    if (!place) continue;
    Speaker& speaker = speakers_.emplace_back(Speaker{channel, {}});
    for (std::size_t index = 0; index < 3; ++index)
      speaker.stops[index] = static_cast<std::size_t>(
          std::ranges::find(axes_[index].stops, (*place)[index]) - axes_[index].stops.begin());
  }
  exclude(nullptr);
}

void AllocentricPanner::exclude(const char* excluded) PERIPHON_NONBLOCKING {
  if (std::exchange(all_used_, excluded == nullptr) && excluded == nullptr) return;
  for (Speaker& speaker : speakers_)
    speaker.used = excluded == nullptr || excluded[speaker.channel] == 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    unsigned seen = 0;
    stops_used_[axis] = 0;
    for (Speaker& speaker : speakers_) {
      if (!speaker.used) continue;
      const std::size_t own = speaker.stops[axis];
      if ((std::exchange(seen, seen | 1U << own) >> own & 1U) == 0) ++stops_used_[axis];
      Span& span = speaker.spans[axis] = {own, own, own};
      for (const Speaker& other : speakers_) {
        // Neighbours along X are in its row, and those along Y in its layer.
        if (!other.used || (axis < 2 && other.stops[2] != speaker.stops[2]) ||
            (axis < 1 && other.stops[1] != speaker.stops[1]))
          continue;
        const std::size_t stop = other.stops[axis];
        if (stop < own && (span.below == own || stop > span.below)) span.below = stop;
        if (stop > own && (span.above == own || stop < span.above)) span.above = stop;
      }
    }
  }
}

double AllocentricPanner::point_gain(const Speaker& speaker, const RoomPlace& place) const {
  double gain = speaker.used ? 1 : 0;
  for (std::size_t axis = 3; axis-- > 0 && gain > 0;) {
    const std::vector<double>& stops = axes_[axis].stops;
    const Span& span = speaker.spans[axis];
    gain *= balance_gain(stops[place[axis] < stops[span.own] ? span.below : span.above],
                         stops[span.own], place[axis]);
  }
  return gain;
}

AllocentricPanner::Sums AllocentricPanner::sums_for(Axis& axis, const Grid& grid, const Span& span,
                                                    double power) {
  const std::size_t stops = axis.stops.size();
  Sums& sums = axis.sums[(span.below * stops + span.own) * stops + span.above];
  if (sums.all >= 0) return sums;
  sums = {0, 0};
  for (std::size_t point = 0; point < grid.count; ++point) {
    const std::size_t silent = grid.places[point] < axis.stops[span.own] ? span.below : span.above;
    const double log_gain = grid.log_gains[silent * stops + span.own][point];
    if (log_gain == no_gain) continue;
    const double term = std::exp(power * (log_gain + axis.log_weights[point]));
    sums.all += term;
    if (point == 0 || point + 1 == grid.count) sums.ends += term;
  }
  if (sums.all < std::pow(10.0, -floor_decades)) sums.all = 0;
  return sums;
}

/// Sets each loudspeaker's `gain`.
void AllocentricPanner::spread(RoomPlace place, RoomPlace size) {
  const bool three_layers = stops_used_[2] >= 3;
  if (!three_layers) place[2] = std::max(0.0, place[2]);
  const std::array<const Grid*, 3> grids{&axes_[0].grid, &axes_[1].grid,
                                         three_layers ? &axes_[2].grid : &upper_half_};
  std::size_t dimensions = 0;
  for (std::size_t index = 0; index < 3; ++index) {
    const Grid& grid = *grids[index];
    dimensions += stops_used_[index] > 1 ? 1U : 0U;
    size[index] = std::max(effective_size(size[index]), 2 / static_cast<double>(grid.count - 1));
    const double steepness = (index == 2 ? 1.5 : 0.75) / size[index];
    for (std::size_t point = 0; point < grid.count; ++point) {
      const double away = steepness * (grid.places[point] - place[index]);
      axes_[index].log_weights[point] =
          grid.log_shape[point] -
          std::numbers::ln10 * std::min(away * away * away * away, floor_decades);
    }
    for (Sums& sums : axes_[index].sums) sums = {};
  }

  const double wider = std::max(size[0], size[1]);
  const double narrower = std::min(size[0], size[1]);
  const double whole_size = stops_used_[2] > 1
                                ? (4 * std::max(wider, size[2]) - std::min(narrower, size[2]) +
                                   2 * (wider + narrower + size[2])) /
                                      9
                            : stops_used_[1] > 1 ? (3 * wider + narrower) / 4
                                                 : size[0];
  const double power = 6 - 4 * std::max(0.0, whole_size - 0.5) / (largest_size - 0.5);
  const std::size_t counted = dimensions == 0 ? 3 : dimensions;
  double to_wall = 1;
  for (std::size_t index = 0; index < counted; ++index)
    to_wall = std::min(to_wall, 1 - std::abs(place[index]));
  double of_inside = 1;
  for (std::size_t index = 0; index < counted; ++index)
    of_inside *= inside_share(size[index], std::max(0.0, to_wall));
  of_inside = std::pow(of_inside, 3 / static_cast<double>(counted));

  for (Speaker& speaker : speakers_) {
    speaker.inside = speaker.walls = 0;
    if (!speaker.used) continue;
    const Sums x = sums_for(axes_[0], *grids[0], speaker.spans[0], power);
    const Sums y = sums_for(axes_[1], *grids[1], speaker.spans[1], power);
    const Sums z = sums_for(axes_[2], *grids[2], speaker.spans[2], power);
    speaker.inside = x.all * y.all * z.all;
    speaker.walls = x.ends * y.all * z.all + x.all * y.ends * z.all + x.all * y.all * z.ends;
  }
  normalise_over(speakers_, &Speaker::inside);
  for (Speaker& speaker : speakers_)
    speaker.gain = std::pow(speaker.walls + of_inside * speaker.inside, 1 / power);
  normalise_over(speakers_, &Speaker::gain);
  if (whole_size >= smallest_whole_size) return;
  const double angle = whole_size / smallest_whole_size * std::numbers::pi / 2;
  for (Speaker& speaker : speakers_)
    speaker.gain = std::sin(angle) * speaker.gain + std::cos(angle) * point_gain(speaker, place);
  normalise_over(speakers_, &Speaker::gain);
}

void AllocentricPanner::add_powers(const RoomPlace& place, const RoomPlace& size, double weight,
                                   float* powers) PERIPHON_NONBLOCKING {
  const bool point = size[0] == 0 && size[1] == 0 && size[2] == 0;
  if (!point) spread(place, size);
  for (const Speaker& speaker : speakers_) {
    const double gain = point ? point_gain(speaker, place) : speaker.gain;
    powers[speaker.channel] += static_cast<float>(weight * gain * gain);
  }
}

}  // namespace periphon::render
