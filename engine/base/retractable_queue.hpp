#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <utility>

namespace periphon::engine {

/// A wait-free queue of pointers between exactly two threads, from which the writer can take back
/// what the reader has not yet looked at. So a reader that has stopped never blocks it with
/// entries that have lost their use.
template <class T, std::size_t Capacity>
class RetractableQueue {
 public:
  /// These two are for the writer. Returns false if it is full.
  bool push(T* entry) noexcept {
    if (slots_[written_ % Capacity] != nullptr) return false;
    slots_[written_++ % Capacity] = entry;
    return true;
  }
  /// Returns false unless that was the newest entry, and the reader will never see it.
  bool retract(T* entry) noexcept {
    if (!slots_[(written_ + Capacity - 1) % Capacity].compare_exchange_strong(entry, nullptr))
      return false;
    --written_;
    return true;
  }

  /// These two are for the reader. The oldest entry, or null. It can no longer be retracted.
  T* front() noexcept {
    std::atomic<T*>& slot = slots_[read_ % Capacity];
    if (front_ == nullptr && slot != nullptr) {
      front_ = slot.exchange(nullptr);
      if (front_ != nullptr) ++read_;
    }
    return front_;
  }
  /// Returns the entry that front() gave.
  T* pop() noexcept { return std::exchange(front_, nullptr); }

 private:
  std::array<std::atomic<T*>, Capacity> slots_{};
  std::size_t written_ = 0;
  std::size_t read_ = 0;
  T* front_ = nullptr;
};

}  // namespace periphon::engine
