#pragma once

#include <memory>
#include <mutex>

#include "base/spsc_queue.hpp"
#include "render/nonblocking.hpp"

namespace periphon::engine {

/// The audio thread only ever moves such a pointer, or gives it back. A compiler cannot tell that
/// from freeing it.
template <class T>
struct DeleteOffAudioThread {
  DeleteOffAudioThread() = default;
  DeleteOffAudioThread(std::default_delete<T> /*usual*/) {}
  static void destroy(T* object) noexcept { delete object; }
  /// A cast and not a mark, with which RealtimeSanitizer would forbid freeing on every thread.
  void operator()(T* object) const noexcept {
    using Assumed = void (*)(T*) PERIPHON_NONBLOCKING;
    reinterpret_cast<Assumed> (&destroy)(object);
  }
};
template <class T>
using HeldByAudioThread = std::unique_ptr<T, DeleteOffAudioThread<T>>;

/// Passes objects to the audio thread and back again, so that it neither builds nor frees them.
template <class T>
class Handoff {
 public:
  /// The most that the audio thread may hold at once.
  static constexpr std::size_t max_held = 8;

  Handoff() = default;
  ~Handoff() { offer(nullptr); }
  Handoff(const Handoff&) = delete;
  Handoff& operator=(const Handoff&) = delete;

  /// These two are for any other thread. An offer replaces one that was not taken.
  void offer(std::unique_ptr<T> object) {
    collect();
    delete offered_.exchange(object.release());
  }
  /// Frees what has come back.
  void collect() {
    while (take_spent()) {
    }
  }

  /// The rest is for the audio thread.
  bool has_offer() const noexcept { return offered_.load(std::memory_order_relaxed) != nullptr; }
  HeldByAudioThread<T> take() noexcept {
    return HeldByAudioThread<T>(has_offer() ? offered_.exchange(nullptr) : nullptr);
  }
  void give_back(HeldByAudioThread<T> object) noexcept {
    if (object) spent_.writer().push(object.release());
  }

 private:
  /// Freeing can be slow, so it is left until the lock has been let go.
  std::unique_ptr<T> take_spent() {
    const std::lock_guard lock(reader_mutex_);
    const auto spent = spent_.reader();
    if (spent.front() == nullptr) return nullptr;
    std::unique_ptr<T> object(*spent.front());
    spent.pop();
    return object;
  }

  std::atomic<T*> offered_{nullptr};
  std::mutex reader_mutex_;
  /// Every offer empties it, so it gets at most those held and the offers that race with that one.
  SpscQueue<T*> spent_{2 * max_held};
};

}  // namespace periphon::engine
