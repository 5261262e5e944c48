#pragma once

#include <chrono>
#include <thread>

#include "periphon/render_file.hpp"
#include "tracking/controls.hpp"

namespace periphon::engine {

/// A tracker's poses, a block at a time, at the pace of the clock.
class LiveHead final : public Listener {
 public:
  LiveHead(const RenderFileOptions& options, const TrackerOptions& tracker, double block_seconds)
      : block_(block_seconds),
        motion_(controls_, block_seconds),
        tracker_(tracker, this, options.on_notice) {}

  render::Quaternion next_block() {
    std::this_thread::sleep_until(start_ + block_ * static_cast<double>(blocks_++));
    return motion_.next_block();
  }

  render::Vector place() const { return motion_.place(); }

 private:
  void set_hrtf(const Hrtf& /*hrtf*/) override {
    throw UsageError("a file's ears are fixed when it starts");
  }
  void set_levels(const Levels& /*levels*/) override {
    throw UsageError("a file's levels are fixed when it starts");
  }
  SceneControls& scene(std::size_t /*item*/) override {
    throw UsageError("a file's objects are fixed when it starts");
  }
  Controls& controls() noexcept override { return controls_; }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::chrono::duration<double> block_;
  std::int64_t blocks_ = 0;
  Controls controls_;
  HeadMotion motion_;
  Tracker tracker_;
};

}  // namespace periphon::engine
