#include "tracking/focus_motion.hpp"

#include "render/fader.hpp"

namespace periphon::engine {

constexpr double focus_glide_seconds = 0.12;

FocusMotion::FocusMotion(const Controls& controls, double block_seconds)
    : controls_(controls),
      progress_per_block_(static_cast<float>(block_seconds / focus_glide_seconds)) {}

void FocusMotion::follow(const render::Quaternion& head, bool at_once, render::FocusCone& cone)
    PERIPHON_NONBLOCKING {
  if (const std::uint64_t stamp = controls_.focus_.stamp(); stamp != stamp_) {
    if (const auto wanted = controls_.focus_.try_load()) {
      // A glide that is under way keeps its speed.
      if (*wanted != wanted_) progress_ = progress_ < 1 ? std::min(progress_, 0.5F) : 0;
      wanted_ = *wanted;
      stamp_ = stamp;
    }
  }
  const float left = 1 - render::s_curve(progress_);
  progress_ = at_once ? 1 : std::min(1.0F, progress_ + progress_per_block_);
  const double share = left > 0 ? 1 - (1 - render::s_curve(progress_)) / left : 1;
  // A cone that is not heard takes its shape at once, and one that is fading out keeps its own.
  const double shape_share = !cone.active() ? 1 : wanted_.outside_gain == 1 ? 0 : share;
  const render::Vector axis =
      wanted_.direction == render::Vector{} ? rotate(head, {1, 0, 0}) : wanted_.direction;
  // Turning by the least amount keeps the frame from spinning about the axis.
  const render::Quaternion turn = render::turn_between(cone.axis(), axis);
  cone.frame = render::normalised(slerp({}, turn, shape_share) * cone.frame);
  cone.half_width_radians = std::lerp(cone.half_width_radians, wanted_.half_width_radians,
                                      static_cast<float>(shape_share));
  cone.outside_gain = std::lerp(cone.outside_gain, wanted_.outside_gain, static_cast<float>(share));
}

}  // namespace periphon::engine
