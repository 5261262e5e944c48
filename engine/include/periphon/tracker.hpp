#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "periphon/listener.hpp"

namespace periphon {

struct TrackerOptions {
  /// PROFILE[:[HOST:]PORT], such as "osc:9000". The profiles are osc, iem, sparta, adm, opentrack
  /// and custom. It listens on loopback unless a host is given. Port 0 takes any free one.
  std::string source;
  /// For the custom profile: ADDRESS=FIELD,FIELD,... such as "/head=-yaw,roll,pitch".
  /// See docs/tracking.md.
  std::string mapping;
};

struct TrackerStatus {
  Pose head;
  std::uint64_t poses = 0;
  std::uint64_t ignored = 0;
  std::string last_ignored;  ///< What it was, and why.
  double rate_hz = 0;
  std::optional<double> silent_seconds;  ///< Since the last pose, if there was one.
};

/// Receives head poses over UDP, on a thread of its own. When they stop, the last one holds.
class PERIPHON_API Tracker {
 public:
  /// Passes poses to `listener`, which may be null and must otherwise outlive the tracker.
  /// Throws UsageError for the options, or DeviceError for the port.
  Tracker(const TrackerOptions& options, Listener* listener, NoticeHandler on_notice = {});
  ~Tracker();
  Tracker(const Tracker&) = delete;
  Tracker& operator=(const Tracker&) = delete;

  std::uint16_t port() const;
  /// Where it listens and for what, for people.
  std::string description() const;
  /// From any thread but the audio thread.
  TrackerStatus status() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace periphon
