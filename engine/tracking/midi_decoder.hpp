#pragma once

#include <array>

#include "tracking/tracker_source.hpp"

namespace periphon::engine {

/// Has Supperware's tracker send quaternions at 100 Hz. Other devices ignore it.
inline constexpr std::array<std::uint8_t, 12> supperware_start{0xF0, 0x00, 0x21, 0x42, 0x00, 0x00,
                                                               0x28, 0x01, 0x05, 0x03, 0x40, 0xF7};

/// Turns MrHeadTracker's controllers and Supperware's system-exclusive messages into those of the
/// midi profile. Any other MIDI is passed over.
class MidiDecoder {
 public:
  /// Takes one whole message.
  void take(std::span<const std::uint8_t> message, TrackerMessages& out);
  /// Whether some of a pose's controllers have come, and the rest may follow.
  bool in_burst() const { return last_controller_.has_value(); }
  /// No more came. Only values that have changed are sent, so this completes the pose.
  void end_burst(TrackerMessages& out);

 private:
  enum class Mode { unknown, angles, quaternion };

  void take_controller(std::size_t number, unsigned value, TrackerMessages& out);

  std::array<unsigned, 4> low_bytes_{};
  std::array<std::optional<unsigned>, 4> values_;
  std::optional<std::size_t> last_controller_;
  Mode mode_ = Mode::unknown;
  int doubtful_bursts_ = 0;
};

}  // namespace periphon::engine
