#pragma once

#include <memory>

#include "base/spsc_queue.hpp"

namespace periphon::engine {

/// Passes objects to the audio thread and back again, so that it neither builds nor frees them.
template <class T>
class Handoff {
 public:
  Handoff() = default;
  ~Handoff() { offer(nullptr); }
  Handoff(const Handoff&) = delete;
  Handoff& operator=(const Handoff&) = delete;

  /// Off the audio thread, one thread at a time. Replaces an offer that was not taken, and frees
  /// what has come back.
  void offer(std::unique_ptr<T> object) {
    for (const auto spent = spent_.reader(); spent.front() != nullptr; spent.pop())
      delete *spent.front();
    delete offered_.exchange(object.release());
  }

  /// On the audio thread, which gives one object back for each that it takes.
  std::unique_ptr<T> take() noexcept {
    return std::unique_ptr<T>(offered_.load(std::memory_order_relaxed) ? offered_.exchange(nullptr)
                                                                       : nullptr);
  }
  void give_back(std::unique_ptr<T> object) noexcept { spent_.writer().push(object.release()); }

 private:
  std::atomic<T*> offered_{nullptr};
  /// Between two offers it gets at most the one in hand, the one on offer and the new one.
  SpscQueue<T*> spent_{4};
};

}  // namespace periphon::engine
