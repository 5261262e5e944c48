#pragma once

#include <cmath>
#include <cstdint>

#include "render/geometry.hpp"
#include "render/nonblocking.hpp"

namespace periphon::engine {

struct PoseReport {
  render::Quaternion head;
  double seconds = 0;            ///< On the sender's clock.
  std::uint64_t number = 0;      ///< Counts from 1, so that skipped reports show.
  bool arrival_time = false;     ///< If so, `seconds` has the jitter of the journey in it.
  double arrived_seconds = NAN;  ///< On the controls' clock. NaN if the thread that renders set it.
  double lead_seconds = 0;       ///< From its arrival to when the head has that pose.
};

/// Takes the jitter out of the arrival times of a regular stream.
class ReportClock {
 public:
  /// `count` reports have come since the last call.
  double smooth(double arrival_seconds, double count);

 private:
  double seconds_ = -1e9;
  double period_seconds_ = 0;
  double memory_ = 0;
};

/// Turns occasional reports into continuous movement. While they agree on a velocity it predicts a
/// short way ahead, rather than lag behind to interpolate. Real-time safe.
class PoseFollower {
 public:
  /// Both take the time on the audio's own clock, which never goes back. The movement is predicted
  /// further by `ahead_seconds`.
  void report(const PoseReport& report, double now_seconds, double ahead_seconds = 0)
      PERIPHON_NONBLOCKING;
  render::Quaternion advance_to(double seconds) PERIPHON_NONBLOCKING;

 private:
  render::Quaternion predicted(double seconds) const;
  void blend_from_output(double blend_seconds, bool restart);

  ReportClock clock_;
  PoseReport last_;
  render::Vector measured_velocity_;  ///< Radians a second, about the room's axes.
  render::Vector velocity_;
  double clock_offset_seconds_ = 0;  ///< From the reports' clock to the audio's.
  double horizon_seconds_ = 0;
  double ahead_seconds_ = 0;
  render::Vector error_;  ///< From the prediction to the output, fading to nothing.
  double error_from_seconds_ = 0;
  double error_until_seconds_ = 0;
  render::Quaternion output_;
  double output_seconds_ = 0;
  bool started_ = false;
};

}  // namespace periphon::engine
