#include <algorithm>

#include "base/file_errors.hpp"
#include "base/notice_sink.hpp"
#include "codecs/pose_csv.hpp"
#include "codecs/text_file.hpp"
#include "periphon/paths.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon {
namespace {

/// Faster than this is no movement of a head, but an angle wrapping round or passing a pole.
constexpr double max_degrees_per_second = 1800;

/// 170 to -170 and 350 to 10 wrap the short way. 0 to 360 and 0 to 720 are whole turns.
double step_degrees(double from, double to) {
  const double step = to - from;
  const auto both_within = [&](double low, double high) {
    return std::min(from, to) >= low && std::max(from, to) <= high;
  };
  const bool wraps = std::abs(step) > 180 && std::abs(step) < 360 &&
                     (both_within(-180, 180) || both_within(0, 360));
  return wraps ? step - std::copysign(360, step) : step;
}

}  // namespace

Trajectory::Trajectory(std::vector<Key> keys) {
  for (std::size_t index = 0; index < keys.size(); ++index) {
    const auto& [seconds, angles, place] = keys[index];
    if (!engine::is_usable(place) ||
        !std::isfinite(seconds + angles.yaw + angles.pitch + angles.roll) ||
        std::max({std::abs(angles.yaw), std::abs(angles.pitch), std::abs(angles.roll)}) > 1e15 ||
        (index > 0 && seconds < keys[index - 1].seconds)) {
      throw UsageError(fmt::format(
          "head pose {} is not finite or is out of order; give finite angles in order of time",
          index + 1));
    }
  }
  if (!keys.empty()) keys_ = std::make_shared<const std::vector<Key>>(std::move(keys));
}

Trajectory Trajectory::from_csv(const std::filesystem::path& path, const NoticeHandler& on_notice) {
  const auto notices = engine::NoticeSink(on_notice).about(path_to_utf8(path));
  const auto table = engine::naming_file<InputError>(path_to_utf8(path), [&] {
    return codecs::parse_pose_csv(codecs::read_text_file(path), notices.reporter());
  });
  std::vector<Key> keys;
  keys.reserve(table.rows.size());
  for (const auto& [seconds, values, metres] : table.rows) {
    keys.push_back({seconds,
                    table.quaternions ? Pose{values[0], values[1], values[2], values[3]}.angles()
                                      : Angles{values[0], values[1], values[2]},
                    {metres[0], metres[1], metres[2]}});
  }
  Trajectory trajectory(std::move(keys));
  trajectory.by_shortest_arc_ = table.quaternions;
  return trajectory;
}

std::optional<double> Trajectory::first_movement_seconds() const {
  if (!keys_) return std::nullopt;
  const auto still = std::ranges::adjacent_find(*keys_, [](const Key& a, const Key& b) {
    return a.angles.yaw != b.angles.yaw || a.angles.pitch != b.angles.pitch ||
           a.angles.roll != b.angles.roll || a.place.x != b.place.x || a.place.y != b.place.y ||
           a.place.z != b.place.z;
  });
  return still != keys_->end() ? std::optional(still->seconds) : std::nullopt;
}

Place Trajectory::place_at(double seconds) const PERIPHON_NONBLOCKING {
  if (!keys_) return {};
  const auto after = std::ranges::upper_bound(*keys_, seconds, {}, &Key::seconds);
  if (after == keys_->begin() || after == keys_->end())
    return after == keys_->end() ? keys_->back().place : after->place;
  const Key& before = *(after - 1);
  const double progress = (seconds - before.seconds) / (after->seconds - before.seconds);
  return {std::lerp(before.place.x, after->place.x, progress),
          std::lerp(before.place.y, after->place.y, progress),
          std::lerp(before.place.z, after->place.z, progress)};
}

Pose Trajectory::at(double seconds) const PERIPHON_NONBLOCKING {
  if (!keys_) return {};
  const auto after =
      std::upper_bound(keys_->begin(), keys_->end(), seconds,
                       [](double time, const Key& key) { return time < key.seconds; });
  if (after == keys_->begin()) return Pose::from_angles(after->angles);
  const Key& before = *(after - 1);
  if (after == keys_->end()) return Pose::from_angles(before.angles);

  const Angles& from = before.angles;
  const Angles& to = after->angles;
  const double interval = after->seconds - before.seconds;
  const double progress = (seconds - before.seconds) / interval;
  const Angles step{step_degrees(from.yaw, to.yaw), step_degrees(from.pitch, to.pitch),
                    step_degrees(from.roll, to.roll)};
  const double largest = std::max({std::abs(step.yaw), std::abs(step.pitch), std::abs(step.roll)});
  if (by_shortest_arc_ || largest > max_degrees_per_second * interval) {
    return engine::to_pose(slerp(engine::to_quaternion(Pose::from_angles(from)),
                                 engine::to_quaternion(Pose::from_angles(to)), progress));
  }
  return Pose::from_angles({from.yaw + progress * step.yaw, from.pitch + progress * step.pitch,
                            from.roll + progress * step.roll});
}

}  // namespace periphon
