#pragma once

#include <atomic>

#include "codecs/units.hpp"
#include "graph/output_stage.hpp"
#include "periphon/renderer.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon::engine {

/// A Renderer's figures, for any thread to read. It is written after every call, where an
/// AtomicSnapshot's locked instructions would show at first order. With one writer, two copies do.
class StatusBoard {
 public:
  void post(std::uint64_t frames, const render::Quaternion& head, const OutputStage::Meters& meters,
            double load) noexcept {
    const std::uint64_t next = posted_.load(std::memory_order_relaxed) + 1;
    const std::array values{static_cast<double>(frames),
                            head.w,
                            head.x,
                            head.y,
                            head.z,
                            load,
                            double{meters.peak},
                            static_cast<double>(meters.limited_blocks),
                            double{meters.lowest_limiter_gain}};
    for (std::size_t index = 0; index < values.size(); ++index)
      copies_[next % 2][index].store(values[index], std::memory_order_release);
    posted_.store(next, std::memory_order_release);
  }

  RendererStatus read() const noexcept {
    for (;;) {
      const std::uint64_t posted = posted_.load(std::memory_order_acquire);
      if (posted == 0) return {};
      const auto at = [&](std::size_t index) {
        return copies_[posted % 2][index].load(std::memory_order_acquire);
      };
      const RendererStatus status{static_cast<std::uint64_t>(at(0)),
                                  {at(1), at(2), at(3), at(4)},
                                  std::nullopt,
                                  at(5),
                                  at(6),
                                  static_cast<std::uint64_t>(at(7)),
                                  codecs::gain_to_decibels(at(8))};
      if (posted_.load(std::memory_order_acquire) == posted) return status;
    }
  }

 private:
  std::array<std::array<std::atomic<double>, 9>, 2> copies_{};
  std::atomic<std::uint64_t> posted_{0};
};

}  // namespace periphon::engine
