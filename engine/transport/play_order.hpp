#pragma once

#include <optional>

#include "transport/item_states.hpp"

namespace periphon::engine {

/// The order of a playlist's items, which it keeps their states up with. For one thread at a time.
class PlayOrder {
 public:
  explicit PlayOrder(ItemStates& states) : states_(states) {}

  const std::vector<ItemId>& ids() const { return ids_; }

  /// IDs come in turn, from 0.
  void insert(std::size_t number, ItemId id);
  void remove(std::size_t number);
  void set_repeats(ItemId id, bool repeats);

  /// What follows an item, even one that has been removed. Empty at the end of the list.
  std::optional<ItemId> after(ItemId id) const;

 private:
  struct Links {
    bool repeats = false;
    bool removed = false;
    ItemId came_after = no_item;  ///< When it was removed.
  };

  std::size_t place_left_by(ItemId removed) const;
  void renumber(std::size_t first);

  ItemStates& states_;
  std::vector<ItemId> ids_;
  std::vector<Links> links_;  ///< By ID.
};

}  // namespace periphon::engine
