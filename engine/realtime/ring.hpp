#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "render/planes.hpp"

// Wait-free rings between exactly two threads. Each thread is handed only its own end.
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

template <class T>
class Queue {
 public:
  explicit Queue(std::size_t capacity) : slots_(capacity) {}

  struct Writer {
    Queue& queue;

    /// Returns false if it is full.
    bool push(const T& value) const noexcept {
      if (queue.counts_.filled() == queue.slots_.size()) return false;
      queue.slots_[queue.counts_.written.load(std::memory_order_relaxed) % queue.slots_.size()] =
          value;
      queue.counts_.written.fetch_add(1, std::memory_order_release);
      return true;
    }
  };

  struct Reader {
    Queue& queue;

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

class AudioRing {
 public:
  AudioRing(std::size_t channels, std::size_t capacity_frames)
      : samples_(channels, capacity_frames) {}

  struct Writer {
    AudioRing& ring;

    std::size_t free_frames() const { return ring.samples_.frames() - ring.counts_.filled(); }
    std::uint64_t position() const { return ring.counts_.written.load(std::memory_order_relaxed); }
    /// At most free_frames().
    void write(render::ConstPlanes audio) const {
      ring.in_two_parts(position(), audio.frames, [&](render::Planes part, std::size_t done) {
        copy(audio.frame_range(done, part.frames), part);
      });
      ring.counts_.written.fetch_add(audio.frames, std::memory_order_release);
    }
  };

  struct Reader {
    AudioRing& ring;

    std::size_t ready_frames() const { return ring.counts_.filled(); }
    std::uint64_t position() const { return ring.counts_.read.load(std::memory_order_relaxed); }
    /// At most ready_frames().
    void read(render::Planes audio) const {
      ring.in_two_parts(position(), audio.frames, [&](render::Planes part, std::size_t done) {
        copy(part, audio.frame_range(done, part.frames));
      });
      ring.counts_.read.fetch_add(audio.frames, std::memory_order_release);
    }
  };

  Writer writer() { return {*this}; }
  Reader reader() { return {*this}; }
  std::size_t capacity_frames() const { return samples_.frames(); }

 private:
  template <class Visit>
  void in_two_parts(std::uint64_t position, std::size_t frames, Visit visit) {
    const auto start = static_cast<std::size_t>(position % samples_.frames());
    const std::size_t first = std::min(frames, samples_.frames() - start);
    visit(samples_.planes().frame_range(start, first), 0);
    if (first < frames) visit(samples_.planes().frame_range(0, frames - first), first);
  }

  RingCounts counts_;
  render::Buffer samples_;
};

}  // namespace periphon::engine
