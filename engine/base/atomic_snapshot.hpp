#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <optional>
#include <type_traits>
#include <utility>

namespace periphon::engine {

/// The newest value of a small struct, shared between any number of threads. Nobody ever waits for
/// another thread: a writer takes a slot of its own and then points to it, so one that is
/// preempted holds up neither readers nor other writers.
template <class T>
class AtomicSnapshot {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  AtomicSnapshot() { store(T{}); }

  void store(const T& value) noexcept {
    std::array<std::uint64_t, word_count> words{};
    std::memcpy(words.data(), &value, sizeof value);
    for (;;) {
      const std::uint64_t ticket = tickets_.fetch_add(1, std::memory_order_relaxed);
      Slot& slot = slots_[ticket % slot_count];
      if (slot.busy.exchange(true, std::memory_order_acquire)) continue;
      // Holding the slot, we are the only one who could point to it.
      std::uint64_t newest = newest_.load();
      const bool in_use = newest != 0 && newest % slot_count == ticket % slot_count;
      if (!in_use) {
        slot.ticket.store(0, std::memory_order_relaxed);
        for (std::size_t i = 0; i < word_count; ++i)
          slot.words[i].store(words[i], std::memory_order_release);
        slot.ticket.store(ticket, std::memory_order_release);
        while (newest < ticket && !newest_.compare_exchange_weak(newest, ticket)) {
        }
      }
      slot.busy.store(false, std::memory_order_release);
      if (!in_use) return;
    }
  }

  /// Wait-free. Empty only if several stores were completed during the call.
  std::optional<T> try_load() const noexcept {
    const std::uint64_t ticket = newest_.load(std::memory_order_acquire);
    const Slot& slot = slots_[ticket % slot_count];
    // Not a loop, so that a small value stays in registers.
    const auto words = [&]<std::size_t... Index>(std::index_sequence<Index...>) {
      return std::array<std::uint64_t, word_count>{
          slot.words[Index].load(std::memory_order_acquire)...};
    }
    (std::make_index_sequence<word_count>());
    if (slot.ticket.load(std::memory_order_acquire) != ticket) return std::nullopt;
    T value;
    std::memcpy(static_cast<void*>(&value), words.data(), sizeof value);
    return value;
  }

  /// Grows with every store. A load after this gives that value or a newer one.
  std::uint64_t stamp() const noexcept { return newest_.load(std::memory_order_acquire); }

  T load() const noexcept {
    for (;;) {
      if (const auto value = try_load()) return *value;
    }
  }

 private:
  static constexpr std::size_t word_count = (sizeof(T) + 7) / 8;
  static constexpr std::size_t slot_count = 8;

  struct Slot {
    std::atomic<bool> busy{false};
    std::atomic<std::uint64_t> ticket{0};
    std::array<std::atomic<std::uint64_t>, word_count> words{};
  };

  std::array<Slot, slot_count> slots_;
  std::atomic<std::uint64_t> tickets_{1};
  std::atomic<std::uint64_t> newest_{0};
};

}  // namespace periphon::engine
