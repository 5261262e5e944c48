#pragma once

#include "render/focus_cone.hpp"
#include "tracking/controls.hpp"

namespace periphon::engine {

/// The audio thread's end of set_focus, which glides to each new value. Real-time safe.
class FocusMotion {
 public:
  FocusMotion(const Controls& controls, double block_seconds);

  /// Moves the cone on by a block. `head` is in the scene's axes.
  void advance(const render::Quaternion& head, bool at_once, render::FocusCone& cone) noexcept {
    if (cone.active() || progress_ < 1 || controls_.focus_.stamp() != stamp_)
      follow(head, at_once, cone);
  }

 private:
  void follow(const render::Quaternion& head, bool at_once, render::FocusCone& cone)
      PERIPHON_NONBLOCKING;

  const Controls& controls_;
  float progress_per_block_;
  std::uint64_t stamp_ = 0;
  Controls::WantedFocus wanted_;
  float progress_ = 1;  ///< Of the glide, from 0 to 1.
};

}  // namespace periphon::engine
