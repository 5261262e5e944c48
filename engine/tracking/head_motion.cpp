#include "tracking/head_motion.hpp"

#include <algorithm>
#include <utility>

#include "tracking/pose_conversions.hpp"

namespace periphon::engine {
namespace {

/// Nobody's head moved, so there is no hurry, and a slow turn is a quiet one.
constexpr double offset_glide_seconds = 0.05;
constexpr double place_glide_seconds = 0.01;
/// That of an AtomicSnapshot which holds only its first value.
constexpr std::uint64_t first_stamp = 1;

}  // namespace

HeadMotion::HeadMotion(const Controls& controls, double block_seconds)
    : controls_(controls), block_seconds_(block_seconds), recentre_stamp_(first_stamp) {}

bool HeadMotion::Glide::follow(const render::Quaternion& wanted, double block_seconds, bool at_once)
    PERIPHON_NONBLOCKING {
  if (std::exchange(target, wanted) != wanted) left_seconds = offset_glide_seconds;
  if (at_once) left_seconds = 0;
  now = left_seconds <= block_seconds ? target : slerp(now, target, block_seconds / left_seconds);
  left_seconds = std::max(0.0, left_seconds - block_seconds);
  return left_seconds == 0;
}

void HeadMotion::notice_recentre(const std::optional<render::Quaternion>& exact)
    PERIPHON_NONBLOCKING {
  const std::uint64_t stamp = controls_.head_at_recentre_.stamp();
  if (stamp == recentre_stamp_) return;
  const auto head = exact ? exact : controls_.head_at_recentre_.try_load();
  if (!head) return;
  recentre_stamp_ = stamp;
  centre_ = to_quaternion(Pose::from_angles({.yaw = to_pose(*head).angles().yaw}));
  settled_stamp_ = 0;
}

bool HeadMotion::follow_offsets() PERIPHON_NONBLOCKING {
  notice_recentre(exact_);
  const auto scene = controls_.scene_.try_load();
  const bool centred = uncentre_.follow(inverse(centre_), block_seconds_, seconds_ == 0);
  return scene && unturn_scene_.follow(inverse(*scene), block_seconds_, seconds_ == 0) && centred &&
         !recentred();
}

bool HeadMotion::follow_place() PERIPHON_NONBLOCKING {
  const auto place = controls_.place_.try_load();
  const auto centre = controls_.centre_place_.try_load();
  if (!place || !centre) return false;
  if (*place - *centre == place_) return true;
  const render::Vector gap = *place - *centre - place_;
  place_ = seconds_ == 0 || length(gap) < 1e-5
               ? *place - *centre
               : place_ + gap * (1 - std::exp(-block_seconds_ / place_glide_seconds));
  return false;
}

void HeadMotion::take_report() PERIPHON_NONBLOCKING {
  const auto report = controls_.report_.try_load();
  if (!report || report->number == last_report_) return;
  last_report_ = report->number;
  const bool predicts = controls_.predict_to_ear_;
  if (!predicts && report->lead_seconds <= 0) {
    held_count_ = 0;
    return follower_.report(*report, seconds_);
  }
  const double age = std::isnan(report->arrived_seconds)
                         ? 0
                         : controls_.clock_->seconds() - report->arrived_seconds;
  const double late_seconds = latency_seconds_ + age - report->lead_seconds;
  if (late_seconds >= 0) {
    held_count_ = 0;
    follower_.report(*report, seconds_, predicts ? late_seconds : 0);
  } else {
    // With more than it can hold, the newest takes the last place.
    held_count_ = std::min(held_count_ + 1, held_.size());
    held_[(first_held_ + held_count_ - 1) % held_.size()] = {*report, seconds_ - late_seconds};
  }
}

void HeadMotion::release_due_reports() PERIPHON_NONBLOCKING {
  for (; held_count_ > 0 && held_[first_held_].due_seconds < seconds_ + block_seconds_;
       --held_count_) {
    follower_.report(held_[first_held_].report, held_[first_held_].due_seconds);
    first_held_ = (first_held_ + 1) % held_.size();
  }
}

void HeadMotion::advance() PERIPHON_NONBLOCKING {
  // These seldom change, and at first order reading them has a cost that shows.
  const std::uint64_t stamp = controls_.head_at_recentre_.stamp() + controls_.scene_.stamp() +
                              controls_.place_.stamp() + controls_.centre_place_.stamp();
  if (stamp != settled_stamp_) {
    const bool turned = follow_offsets();
    if (follow_place() && turned) settled_stamp_ = stamp;
    has_offsets_ =
        uncentre_.now != render::Quaternion{} || unturn_scene_.now != render::Quaternion{};
  }
  if (has_new_report()) take_report();
  if (held_count_ > 0) release_due_reports();
  seconds_ += block_seconds_;
  head_ = tracked_ = exact_ ? *exact_ : follower_.advance_to(seconds_);
  if (has_offsets_) head_ = head({});
}

void HeadMotion::reset() PERIPHON_NONBLOCKING {
  seconds_ = 0;
  last_report_ = settled_stamp_ = 0;
  held_count_ = 0;
  follower_ = {};
}

}  // namespace periphon::engine
