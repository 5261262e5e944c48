#pragma once

#include <chrono>
#include <thread>

#include "periphon/tracker.hpp"
#include "render/nonblocking.hpp"
#include "tracking/controls.hpp"

namespace periphon::engine {

/// Sends a tracker's poses to a file's pipeline, and holds the render to the pace of the clock.
class LiveHead final : public Listener {
 public:
  LiveHead(Controls& controls, const TrackerOptions& tracker, const NoticeHandler& on_notice,
           double block_seconds)
      : block_(block_seconds), controls_(controls), tracker_(tracker, this, on_notice) {}

  void wait_for_next_block() {
    std::this_thread::sleep_until(start_ + block_ * static_cast<double>(blocks_++));
  }

 private:
  void set_hrtf(const Hrtf& /*hrtf*/) override {
    throw UsageError("the HRTF set is fixed when a file render starts");
  }
  void set_levels(const Levels& /*levels*/) override {
    throw UsageError("the levels are fixed when a file render starts");
  }
  SceneControls& scene(std::size_t /*item*/) override {
    throw UsageError("the objects are fixed when a file render starts");
  }
  Controls& controls() PERIPHON_NONBLOCKING override { return controls_; }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::chrono::duration<double> block_;
  std::int64_t blocks_ = 0;
  Controls& controls_;
  Tracker tracker_;
};

}  // namespace periphon::engine
