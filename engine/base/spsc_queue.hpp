#pragma once

#include <vector>

#include "base/ring_counts.hpp"

namespace periphon::engine {

/// A wait-free queue between exactly two threads. Each is handed only its own end.
template <class T>
class SpscQueue {
 public:
  explicit SpscQueue(std::size_t capacity) : slots_(capacity) {}

  struct Writer {
    SpscQueue& queue;

    bool full() const noexcept { return queue.counts_.filled() == queue.slots_.size(); }
    /// Returns false if it is full.
    bool push(const T& value) const noexcept {
      if (full()) return false;
      queue.slots_[queue.counts_.written.load(std::memory_order_relaxed) % queue.slots_.size()] =
          value;
      queue.counts_.written.fetch_add(1, std::memory_order_release);
      return true;
    }
  };

  struct Reader {
    SpscQueue& queue;

    /// The oldest value, or null. Valid until pop().
    const T* front() const noexcept {
      if (queue.counts_.filled() == 0) return nullptr;
      return &queue
                  .slots_[queue.counts_.read.load(std::memory_order_relaxed) % queue.slots_.size()];
    }
    void pop() const noexcept { queue.counts_.read.fetch_add(1, std::memory_order_release); }
  };

  Writer writer() { return {*this}; }
  Reader reader() { return {*this}; }

 private:
  RingCounts counts_;
  std::vector<T> slots_;
};

}  // namespace periphon::engine
