#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "periphon/listener.hpp"

namespace periphon {

struct TrackerOptions {
  /// "openxr", "midi[:NAME]", or PROFILE[:[HOST:]PORT] for UDP, such as "osc:9000". Those profiles
  /// are osc, iem, sparta, adm, opentrack, opentrack-osc, android, inverse, nvsonic and custom. It
  /// listens on loopback unless a host is given. Port 0 takes any free one.
  std::string source;
  /// For custom, midi or openxr: ADDRESS=FIELD,FIELD,... such as "/head=-yaw,roll,pitch".
  /// See docs/tracking.md.
  std::string mapping;
};

struct TrackerStatus {
  Pose head;
  std::uint64_t poses = 0;
  std::uint64_t ignored = 0;
  std::string last_ignored;  ///< What it was, and why.
  double rate_hz = 0;
  std::optional<double> silent_seconds;       ///< Since the last pose, if there was one.
  std::optional<Place> place = std::nullopt;  ///< From a tracker that sends one.
};

/// Receives head poses on a thread of its own. When they stop, the last one holds, and a headset or
/// MIDI port that has gone is waited for.
class PERIPHON_API Tracker {
 public:
  /// Passes poses to `listener`, which may be null and must otherwise outlive the tracker.
  /// Throws UsageError for the options, or DeviceError for the port or the OpenXR runtime.
  Tracker(const TrackerOptions& options, Listener* listener, NoticeHandler on_notice = {});
  ~Tracker();
  Tracker(const Tracker&) = delete;
  Tracker& operator=(const Tracker&) = delete;

  /// Passes the newest pose and place, and all that follow, to another listener, or to none. The
  /// old one may be destroyed once this returns. From any thread but the audio thread.
  void set_listener(Listener* listener);

  /// 0 for MIDI and OpenXR.
  std::uint16_t port() const;
  /// Where it listens and for what, for people.
  std::string description() const;
  /// From any thread but the audio thread.
  TrackerStatus status() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

/// Finds the mapping for an unknown tracker. Ask the user to hold each pose, and capture it.
class PERIPHON_API TrackerCalibration {
 public:
  /// Each of the last three starts from the front, and turns about one axis by 30 degrees or more.
  enum class Step { face_front, turn_left, look_up, tilt_right };

  struct Result {
    TrackerOptions options;  ///< Ready for a Tracker, once this calibration has let go of the port.
    std::string profile;     ///< One of ours that fits, if any.
    Angles turns;            ///< How far it read each of the three steps, for the user to check.
  };

  /// Listens as a Tracker with that TrackerOptions::source would, and throws as it does.
  explicit TrackerCalibration(const std::string& source, const NoticeHandler& on_notice = {});
  ~TrackerCalibration();
  TrackerCalibration(const TrackerCalibration&) = delete;
  TrackerCalibration& operator=(const TrackerCalibration&) = delete;

  std::uint16_t port() const;
  std::string description() const;
  /// Keeps the newest values for that step. Throws DeviceError if none has arrived.
  void capture(Step step);
  /// Throws UsageError if a step is missing, or InputError if no mapping fits.
  Result fit() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace periphon
