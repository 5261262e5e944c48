#pragma once

#include <cstdint>
#include <optional>

#include "render/harmonics.hpp"
#include "render/planes.hpp"

namespace periphon::render {

/// Loudspeaker tracks and objects become sources in a field of this order.
inline constexpr std::size_t source_order = 5;

/// What is rendered: an ACN/SN3D field, then the head-locked channels, then any loudspeaker feeds.
struct Layout {
  std::optional<std::size_t> order;      ///< Empty when there is no field.
  std::size_t head_locked_channels = 0;  ///< 0 or 2; any number for Target::field.
  std::size_t room_channels = 0;         ///< 0, or one for each output. Only a Stage makes these.

  std::size_t field_channels() const { return order ? channels_of_order(*order) : 0; }
  std::size_t channels() const { return field_channels() + head_locked_channels + room_channels; }
  bool operator==(const Layout&) const = default;
};

/// The listener during one block.
struct ListenerState {
  Quaternion head;  ///< At the block's last frame.
  float field_gain = 1;
  float head_locked_gain = 1;
  Vector place = {};       ///< Of the head, in metres. Only a scene with distances uses it.
  std::int64_t frame = 0;  ///< The block's first, from the start of the media.
  Planes field_tap = {};   ///< As much of the rotated field as fits is added to this.
};

/// Turns a file's own channels into a Layout, ahead of the rotation.
class Stage {
 public:
  virtual ~Stage() = default;

  /// Writes all of `out`, and may overwrite `in`. Real-time safe.
  virtual void process(Planes in, ListenerState& listener, Planes out) = 0;

  /// Whether it adds a turn of its own to the listener's head.
  virtual bool turns_listener() const { return false; }

  /// How long it sounds on after its input ends, and how much longer it remembers that input.
  virtual std::size_t tail_frames() const = 0;
  virtual std::size_t memory_frames() const = 0;
};

}  // namespace periphon::render
