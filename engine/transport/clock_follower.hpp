#pragma once

#include "render/nonblocking.hpp"
#include "transport/pacer.hpp"

namespace periphon::engine {

/// Steers the pace so that the media keeps up with another clock. It estimates how late the media
/// is and how fast that clock drifts, from reports that may be rare or noisy. Real-time safe.
class ClockFollower {
 public:
  /// `late_seconds` is the clock's time less the media's.
  void report(double late_seconds) PERIPHON_NONBLOCKING;
  /// The pace for the next block, at which the clock is meant to go at `speed`.
  Pace steer(double speed, double block_seconds) PERIPHON_NONBLOCKING;
  /// After a jump or a pause. The drift is still good.
  void forget_lateness() noexcept {
    reports_ = late_seconds_ = 0;
    stretching_ = false;
  }

 private:
  double late_seconds_ = 0;
  double drift_ = 0;  ///< How much faster the clock runs, as a share.
  double reports_ = 0;
  double since_report_seconds_ = 0;
  double settled_seconds_ = 0;  ///< Since the last jump or stretch.
  bool stretching_ = false;
};

}  // namespace periphon::engine
