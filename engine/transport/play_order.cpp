#include "transport/play_order.hpp"

namespace periphon::engine {

void PlayOrder::renumber(std::size_t first) {
  for (std::size_t number = first; number < ids_.size(); ++number) {
    const ItemId id = ids_[number];
    states_[id].number = number;
    states_[id].successor = links_[id].repeats         ? id
                            : number + 1 < ids_.size() ? ids_[number + 1]
                                                       : no_item;
  }
}

void PlayOrder::insert(std::size_t number, ItemId id) {
  links_.resize(id + 1);
  ids_.insert(ids_.begin() + static_cast<std::ptrdiff_t>(number), id);
  renumber(number > 0 ? number - 1 : 0);
  if (number + 1 < ids_.size()) ++states_.edits;
}

void PlayOrder::remove(std::size_t number) {
  const ItemId id = ids_[number];
  links_[id] = {.removed = true, .came_after = number > 0 ? ids_[number - 1] : no_item};
  ids_.erase(ids_.begin() + static_cast<std::ptrdiff_t>(number));
  renumber(number > 0 ? number - 1 : 0);
  states_[id].removed = true;
  ++states_.edits;
}

void PlayOrder::set_repeats(ItemId id, bool repeats) {
  links_[id].repeats = repeats;
  renumber(states_[id].number);
  ++states_.edits;
}

std::size_t PlayOrder::place_left_by(ItemId removed) const {
  ItemId before = links_[removed].came_after;
  while (before != no_item && links_[before].removed) before = links_[before].came_after;
  return before == no_item ? 0 : states_[before].number + 1;
}

std::optional<ItemId> PlayOrder::after(ItemId id) const {
  if (links_[id].repeats) return id;
  const std::size_t number = links_[id].removed ? place_left_by(id) : states_[id].number + 1;
  return number < ids_.size() ? std::optional(ids_[number]) : std::nullopt;
}

}  // namespace periphon::engine
