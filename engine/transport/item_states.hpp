#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <vector>

namespace periphon::engine {

/// An item's identity in the transport. Unlike its number in the list, it never changes.
using ItemId = std::size_t;
inline constexpr ItemId no_item = ~ItemId{0};

/// What the audio thread needs to know of an item.
struct ItemState {
  /// Its place in the list or, once it is removed, the place that it left.
  std::atomic<std::size_t> number{0};
  std::atomic<ItemId> successor{no_item};  ///< Not counting the loop of the whole list.
  std::atomic<bool> removed{false};
  std::atomic<float> gain{1};  ///< It normalises its loudness.
  bool live = false;           ///< It cannot seek, and may be arriving in real time.
  double first_timestamp_seconds = 0;
};

/// A state for each ID. They never move, so any thread can read one while more are added.
class ItemStates {
 public:
  /// For one thread at a time, with each ID in turn.
  void make_room_for(ItemId id) {
    if (auto& block = blocks_[block_of(id)]; block.empty())
      block = std::vector<ItemState>(std::bit_floor(id + 1));
  }
  /// Real-time safe.
  ItemState& operator[](ItemId id) noexcept {
    return blocks_[block_of(id)][id + 1 - std::bit_floor(id + 1)];
  }

  /// Grows with every change of the list but an addition at its end.
  std::atomic<std::uint64_t> edits{0};

 private:
  static std::size_t block_of(ItemId id) {
    return static_cast<std::size_t>(std::countr_zero(std::bit_floor(id + 1)));
  }

  std::array<std::vector<ItemState>, 40> blocks_;
};

}  // namespace periphon::engine
