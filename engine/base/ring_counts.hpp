#pragma once

#include <atomic>
#include <cstdint>

namespace periphon::engine {

/// Counts that only grow, each on its own cache line.
struct RingCounts {
  alignas(64) std::atomic<std::uint64_t> written{0};
  alignas(64) std::atomic<std::uint64_t> read{0};

  std::size_t filled() const {
    return static_cast<std::size_t>(written.load(std::memory_order_acquire) -
                                    read.load(std::memory_order_acquire));
  }
};

}  // namespace periphon::engine
