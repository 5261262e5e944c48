#pragma once

#include "render/focus_cone.hpp"
#include "render/geometry.hpp"
#include "render/planes.hpp"

namespace periphon::render {

/// The listener during one block.
struct ListenerState {
  Quaternion head;              ///< At the block's last frame.
  Quaternion head_before = {};  ///< One frame before its first.
  float field_gain = 1;
  float head_locked_gain = 1;
  Vector place = {};      ///< Of the head, in metres. Only a scene with distances uses it.
  Planes field_tap = {};  ///< As much of the rotated field as fits is added to this.
  FocusCone focus = {};
};

}  // namespace periphon::render
