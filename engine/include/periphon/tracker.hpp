#pragma once

/// @file
/// Head trackers that use OSC, UDP, MIDI or OpenXR, and the calibration of unknown ones.

#include <cstdint>
#include <memory>
#include <optional>

#include "periphon/listener.hpp"

namespace periphon {

/// Where a Tracker listens, and how it reads the messages.
struct TrackerOptions {
  /// The tracker to use: `openxr`, `midi[:NAME]`, or `PROFILE[:[HOST:]PORT]` for UDP.
  ///
  /// An example is `osc:9000`. The UDP profiles are `osc`, `iem`, `sparta`, `adm`, `opentrack`,
  /// `opentrack-osc`, `android`, `inverse`, `nvsonic` and `custom`. It listens on loopback unless a
  /// host is given. Port 0 takes any free port, which Tracker::port then returns.
  std::string source;
  /// What each message's values mean, for the `custom`, `midi` and `openxr` sources.
  ///
  /// The form is `ADDRESS=FIELD,FIELD,...`, such as `/head=-yaw,roll,pitch`. See docs/tracking.md.
  std::string mapping;
};

/// A snapshot of what a Tracker has received, from Tracker::status.
struct TrackerStatus {
  Pose head;                  ///< The newest head pose, before any recentring.
  std::uint64_t poses = 0;    ///< How many poses have arrived.
  std::uint64_t ignored = 0;  ///< How many messages could not be used.
  std::string last_ignored;   ///< The last message that was ignored, and why, in words.
  double rate_hz = 0;         ///< The recent rate of poses. 0 after a second with none.
  /// The time since the last pose. Empty if none has arrived.
  std::optional<double> silent_seconds;
  /// The newest head position. Empty unless the tracker sends one.
  std::optional<Place> place = std::nullopt;
};

/// Receives poses from a head tracker, on a thread of its own, and passes them to a Listener.
///
/// If the poses stop, the last one holds. If a headset or MIDI port disappears, the tracker waits
/// for it to come back.
///
/// @code
/// periphon::PlayerOptions options;
/// options.device = periphon::DeviceOptions{};
/// periphon::Player player("scene.opus", options);
/// // Declared after the player, so that it is destroyed first.
/// periphon::Tracker tracker({.source = "osc:9000"}, &player);
/// player.play();
/// @endcode
class PERIPHON_API Tracker {
 public:
  /// Opens the tracker's port and starts receiving. Not real-time safe.
  /// @param options Where to listen, and how to read the messages.
  /// @param listener Receives the poses and positions, and may be null. It is not owned, and must
  /// live until the tracker is destroyed or set_listener() replaces it.
  /// @param on_notice Is told of ignored messages, and when poses stop or come back.
  /// @throws UsageError if the source or the mapping is malformed.
  /// @throws DeviceError if the port or the OpenXR runtime cannot be opened, or this build lacks
  /// MIDI or OpenXR.
  Tracker(const TrackerOptions& options, Listener* listener, NoticeHandler on_notice = {});
  /// Waits for the tracker's thread to stop, and closes the port. The listener keeps the last pose.
  ~Tracker();
  /// @cond
  Tracker(const Tracker&) = delete;
  Tracker& operator=(const Tracker&) = delete;
  /// @endcond

  /// Sends poses to another listener, or to none if it is null, without closing the port.
  ///
  /// The new listener gets the newest pose and position at once. The old one may be destroyed as
  /// soon as this returns. Thread-safe, but not real-time safe.
  void set_listener(Listener* listener);

  /// Returns the UDP port in use, or 0 for MIDI and OpenXR. Thread-safe.
  std::uint16_t port() const;
  /// Returns where the tracker listens and for which messages, as text to show to the user.
  ///
  /// Thread-safe, but not real-time safe.
  std::string description() const;
  /// Returns the newest pose, and counts of what has arrived. Thread-safe, but not real-time safe.
  TrackerStatus status() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

/// Works out the TrackerOptions for an unknown head tracker, from four poses that the user holds.
///
/// For each Step, ask the user to hold that pose, and call capture(). Then call fit(). It receives
/// on a thread of its own. Any thread may call, and no function is real-time safe.
class PERIPHON_API TrackerCalibration {
 public:
  /// A pose for the user to hold. Each turn starts from the front, and is about one axis.
  enum class Step {
    face_front,  ///< Facing the front, with the head level.
    turn_left,   ///< Turned to the left by 30 degrees or more.
    look_up,     ///< Looking up by 30 degrees or more.
    tilt_right   ///< With the right ear lowered by 30 degrees or more.
  };

  /// The mapping that fit() found.
  struct Result {
    /// The options for a Tracker. Destroy the calibration first, so that the port is free.
    TrackerOptions options;
    std::string profile;  ///< The name of a built-in profile that fits. Empty if none does.
    Angles turns;         ///< The size of each of the three turns as read, for the user to check.
  };

  /// Opens the tracker's port and starts receiving.
  /// @param source Where to listen, in the form of TrackerOptions::source.
  /// @param on_notice Receives notices about the connection.
  /// @throws UsageError if the source is malformed.
  /// @throws DeviceError if the port or the OpenXR runtime cannot be opened, or this build lacks
  /// MIDI or OpenXR.
  explicit TrackerCalibration(const std::string& source, const NoticeHandler& on_notice = {});
  /// Stops receiving and closes the port, which a Tracker can then open.
  ~TrackerCalibration();
  /// @cond
  TrackerCalibration(const TrackerCalibration&) = delete;
  TrackerCalibration& operator=(const TrackerCalibration&) = delete;
  /// @endcond

  /// Returns the UDP port in use, or 0 for MIDI and OpenXR.
  std::uint16_t port() const;
  /// Returns where the calibration listens, as text to show to the user.
  std::string description() const;
  /// Records the tracker's newest values as one step, replacing any earlier capture of that step.
  /// @throws DeviceError if nothing has arrived yet. Start the sender, and try again.
  /// @throws UsageError if `step` is not one of the four.
  void capture(Step step);
  /// Finds the mapping that fits the four captured steps.
  /// @throws UsageError if a step has not been captured.
  /// @throws InputError if no mapping fits. Capture the steps again, turning about one axis at a
  /// time.
  Result fit() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace periphon
