#include "codecs/sofa.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "codecs/reader.hpp"
#include "io/byte_reader.hpp"
#include "sofa/sofa_arrays.hpp"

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

Point source_from_head(const SofaArrays& sofa, std::size_t measurement) {
  Point source =
      position(sofa.source_position, measurement, is_spherical(sofa.source_position), {});
  const Point listener = is_spherical(sofa.listener_position)
                             ? Point{}
                             : position(sofa.listener_position, measurement, false, {});
  for (std::size_t axis = 0; axis < 3; ++axis) source[axis] -= listener[axis];
  const bool spherical = is_spherical(sofa.listener_view);
  const Point front = unit(position(sofa.listener_view, measurement, spherical, {1, 0, 0}));
  // Beside a spherical view, some files still write "up" as the Cartesian 0, 0, 1.
  const bool plain_up = position(sofa.listener_up, measurement, false, {0, 0, 1}) == Point{0, 0, 1};
  const Point left = unit(
      cross(position(sofa.listener_up, measurement, spherical && !plain_up, {0, 0, 1}), front));
  return {dot(source, front), dot(source, left), dot(source, cross(front, left))};
}

void check_shape(const SofaArrays& sofa) {
  const std::size_t values = sofa.responses.values.size();
  if (!sofa.data_type.starts_with("FIR") || sofa.receivers != 2 || sofa.taps == 0 || values == 0 ||
      sofa.measurements > values || sofa.taps > values ||
      values != sofa.measurements * 2 * sofa.taps || sofa.source_position.values.size() < 3) {
    fail(
        "does not hold one source's impulse responses at two ears (it has {} receivers and data of "
        "type {}); use a SimpleFreeFieldHRIR set",
        sofa.receivers, printable(sofa.data_type));
  }
}

/// The measurements at the best-covered distance: the farthest, if several tie.
std::vector<std::size_t> at_one_distance(const SofaArrays& sofa, const Reporter& reporter) {
  std::multimap<double, std::size_t> by_distance;
  for (std::size_t measurement = 0; measurement < sofa.measurements; ++measurement) {
    const Point source = source_from_head(sofa, measurement);
    const double distance = std::sqrt(dot(source, source));
    if (!(distance > 0) || !std::isfinite(distance))
      fail_malformed("measurement {} has no direction", measurement + 1);
    by_distance.emplace(distance, measurement);
  }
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
  if (best.size() < sofa.measurements) {
    const Point source = source_from_head(sofa, best.front());
    reporter.notice(NoticeKind::value_assumed,
                    fmt::format("it has several distances; the one at {:.2f} m is used",
                                std::sqrt(dot(source, source))));
  }
  std::sort(best.begin(), best.end());
  return best;
}

/// Receiver positions are wrong in well-known sets, so the sound decides: the left ear is the one
/// that is louder for sources on the left.
bool ears_are_swapped(const SofaSet& set) {
  double leaning = 0;
  double total = 0;
  for (std::size_t response = 0; response < 2 * set.directions.size(); ++response) {
    double energy = 0;
    for (std::size_t tap = 0; tap < set.taps; ++tap) {
      const double sample = set.responses[response * set.taps + tap];
      energy += sample * sample;
    }
    leaning += (response % 2 == 0 ? energy : -energy) * set.directions[response / 2][1];
    total += energy;
  }
  if (!(total > 0) || !std::isfinite(total))
    fail_malformed("its responses are silent or not numbers");
  return leaning < -0.05 * total;
}

}  // namespace

SofaSet read_sofa(const std::filesystem::path& path, const Reporter& reporter) {
  const SofaArrays sofa = read_sofa_arrays(path);
  check_shape(sofa);
  SofaSet set;
  set.taps = sofa.taps;
  set.sample_rate_hz = !sofa.sample_rate.values.empty() ? sofa.sample_rate.values[0] : 0;
  if (!(set.sample_rate_hz >= min_sample_rate_hz && set.sample_rate_hz <= max_sample_rate_hz)) {
    fail_malformed("it declares a sample rate of {} Hz", set.sample_rate_hz);
  }
  const Array& delays = sofa.delays;
  for (const std::size_t measurement : at_one_distance(sofa, reporter)) {
    set.directions.push_back(unit(source_from_head(sofa, measurement)));
    const float* responses = sofa.responses.values.data() + measurement * 2 * set.taps;
    set.responses.insert(set.responses.end(), responses, responses + 2 * set.taps);
    for (std::size_t ear = 0; ear < 2; ++ear) {
      const std::size_t index =
          delays.values.size() == 2 * sofa.measurements ? 2 * measurement + ear : ear;
      set.delays_frames.push_back(index < delays.values.size() ? delays.values[index] : 0);
      if (!(std::abs(set.delays_frames.back()) < set.sample_rate_hz))
        fail_malformed("its Data.Delay is over a second");
    }
  }
  if (ears_are_swapped(set)) {
    reporter.notice(NoticeKind::format_assumed,
                    "its first receiver sounds like the right ear, and is used as that");
    for (std::size_t direction = 0; direction < set.directions.size(); ++direction) {
      float* first = &set.responses[direction * 2 * set.taps];
      std::swap_ranges(first, first + set.taps, first + set.taps);
      std::swap(set.delays_frames[2 * direction], set.delays_frames[2 * direction + 1]);
    }
  }
  return set;
}

}  // namespace periphon::codecs
