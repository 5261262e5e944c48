#include "text/pose_units.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "codecs/units.hpp"

namespace periphon::codecs {
namespace {

using PoseRows = std::vector<PoseTable::Row>;

struct TimeUnit {
  double per_second;
  const char* name;
};
constexpr std::array<TimeUnit, 4> time_units{
    {{1, "seconds"}, {1e3, "milliseconds"}, {1e6, "microseconds"}, {1e9, "nanoseconds"}}};

bool is_multiple(double value, double step, double tolerance) {
  return std::abs(std::remainder(value, step)) <= tolerance;
}

/// 0 if there are no two rows at different times.
template <class Measure>
double median_between_rows(const PoseRows& rows, const Measure& measure) {
  std::vector<double> values;
  for (std::size_t index = 1; index < rows.size(); ++index) {
    if (rows[index].seconds > rows[index - 1].seconds)
      values.push_back(measure(rows[index - 1], rows[index]));
  }
  if (values.empty()) return 0;
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::ranges::nth_element(values, middle);
  return *middle;
}

/// Whole degrees in steps too large for a head to make in milliseconds, as on a turntable.
bool looks_planned(const PoseTable& table, double step) {
  constexpr double fast_degrees_per_ms = 0.5;
  const double turn = median_between_rows(table.rows, [](const auto& before, const auto& after) {
    double largest = 0;
    for (std::size_t axis = 0; axis < 3; ++axis)
      largest = std::max(largest, std::abs(after.values[axis] - before.values[axis]));
    return largest;
  });
  return !table.quaternions && turn > fast_degrees_per_ms * step && is_multiple(turn, 0.5, 1e-9);
}

bool is_unix_time(double seconds) { return seconds > 9e8 && seconds < 5e9; }

const TimeUnit& likely_unit(const PoseTable& table, double step) {
  constexpr std::size_t least_tracked_rows = 20;
  const double first = table.rows.front().seconds;
  for (const TimeUnit& unit : time_units) {
    if (is_unix_time(first / unit.per_second) && step / unit.per_second < 60) return unit;
  }
  // A few rows are keys that someone typed. Many are a tracker's, at most a second apart.
  if (table.rows.size() < least_tracked_rows || step < 4 || looks_planned(table, step))
    return time_units[0];
  return time_units[step <= 1e3 ? 1 : step <= 1e6 ? 2 : 3];
}

}  // namespace

void settle_times(PoseTable& table, bool unit_is_known, PoseClock clock, const Reporter& reporter) {
  constexpr double hour = 3600;
  const double step = median_between_rows(table.rows, [](const auto& before, const auto& after) {
    return after.seconds - before.seconds;
  });
  const TimeUnit& unit = unit_is_known ? time_units[0] : likely_unit(table, step);
  const double origin = table.rows.front().seconds;
  const double first_seconds = origin / unit.per_second;
  const double length_seconds = (table.rows.back().seconds - origin) / unit.per_second;
  const bool tracked = step > 0 && step / unit.per_second < 0.5;
  const bool recorded = tracked || !is_multiple(first_seconds, 0.5, 0);
  const bool from_first = first_seconds > (clock == PoseClock::device ? 1
                                           : tracked                  ? hour / 6
                                           : recorded                 ? hour
                                                                      : 24 * hour);
  for (PoseTable::Row& row : table.rows)
    row.seconds = (row.seconds - (from_first ? origin : 0)) / unit.per_second;
  if (from_first) {
    reporter.notice(
        NoticeKind::value_assumed,
        fmt::format("its first pose is at {:.3f} s, so its times are taken as {} in {} and counted "
                    "from that pose; "
                    "to keep them as they are, add a first row at time 0",
                    first_seconds,
                    is_unix_time(first_seconds) ? "Unix epoch time" : "a device's uptime",
                    unit.name));
    return;
  }
  if (unit.per_second > 1)
    reporter.notice(NoticeKind::value_assumed,
                    fmt::format("its rows are {:g} apart in time, which is taken as {}; name the "
                                "column time_s if it is seconds",
                                step, unit.name));
  if (recorded && first_seconds > std::max(60.0, length_seconds))
    reporter.notice(NoticeKind::value_assumed,
                    fmt::format("its first pose is at {:.3f} s, so the head will hold still until "
                                "then; if that is a device's uptime, "
                                "count time from the start of the audio",
                                first_seconds));
}

void settle_angles(PoseTable& table, const Reporter& reporter) {
  using std::numbers::pi;
  constexpr double degree = radians_per_degree;
  double peak = 0;
  bool wraps = false;
  for (std::size_t index = 0; index < 3 * table.rows.size(); ++index) {
    const double angle = table.rows[index / 3].values[index % 3];
    peak = std::max(peak, std::abs(angle));
    const double jump = index >= 3 ? angle - table.rows[index / 3 - 1].values[index % 3] : 0;
    const double before = index >= 6 ? table.rows[index / 3 - 1].values[index % 3] -
                                           table.rows[index / 3 - 2].values[index % 3]
                                     : 0;
    // A steady turn that goes on across a jump of 2 pi.
    wraps =
        wraps || (std::abs(jump) > 5.5 && jump * before < 0 &&
                  std::abs(jump + std::copysign(2 * pi, before) - before) < std::abs(before) / 2);
  }
  if (peak > 2 * pi + 1e-3 || peak < 10 * degree) return;
  const bool round_in_degrees = is_multiple(peak, 0.01, 1e-7);
  // A round number of degrees, written in radians to the places that the file has.
  const bool round_in_radians =
      !round_in_degrees &&
      is_multiple(peak, 5 * degree, is_multiple(peak, 1e-4, 1e-9) ? 5.1e-5 : 5.1e-6);
  if (!wraps && !round_in_radians) {
    if (!round_in_degrees || is_multiple(peak, pi / 2, 0.005))
      reporter.notice(
          NoticeKind::value_assumed,
          fmt::format("its angles reach only {:.2f}, and are taken as degrees; if they are "
                      "radians, name the "
                      "columns yaw_rad, pitch_rad and roll_rad, or else yaw_deg and so on",
                      peak));
    return;
  }
  for (PoseTable::Row& row : table.rows) {
    for (double& angle : row.values) angle /= degree;
  }
  reporter.notice(NoticeKind::value_assumed,
                  fmt::format("its angles {}, so they are taken as radians; name the columns "
                              "yaw_deg, pitch_deg and roll_deg if they are degrees",
                              wraps ? "wrap round at pi"
                                    : fmt::format("reach {:.4f}, which is {:.0f} degrees", peak,
                                                  peak / degree)));
}

}  // namespace periphon::codecs
