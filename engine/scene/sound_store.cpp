#include "scene/sound_store.hpp"

#include <fmt/format.h>

#include "render/harmonics.hpp"

namespace periphon::engine {

std::optional<SourceChannels> channels_as(SourceKind kind, std::size_t channels)
    PERIPHON_NONBLOCKING {
  if (kind == SourceKind::object && channels == 1) return SourceChannels{};
  if (kind == SourceKind::head_locked && (channels == 1 || channels == 2))
    return SourceChannels{kind, 0, channels};
  for (std::size_t order = 0; kind == SourceKind::field && order <= render::max_order; ++order) {
    const std::size_t field = render::channels_of_order(order);
    if (channels == field || channels == field + 2)
      return SourceChannels{kind, field, channels - field};
  }
  return std::nullopt;
}

void SoundStore::free_unused() {
  for (Slot& slot : slots_) {
    if (slot.sound && static_cast<std::uint32_t>(slot.state) == 0) slot.sound.reset();
  }
}

SoundId SoundStore::keep(std::unique_ptr<LoadedSound> sound) {
  const std::lock_guard lock(mutex_);
  free_unused();
  const auto slot = std::ranges::find_if(slots_, [](const Slot& one) { return !one.sound; });
  if (slot == slots_.end())
    throw UsageError(
        fmt::format("{} sounds are loaded already; unload some, or raise live_sources.max_sounds",
                    slots_.size()));
  slot->sound = std::move(sound);
  const std::uint64_t generation = next_generation(slot->state);
  slot->state = generation | 1;
  return SoundId{generation | static_cast<std::uint64_t>(slot - slots_.begin())};
}

bool SoundStore::unload(SoundId id) {
  const std::lock_guard lock(mutex_);
  const bool loaded = slot_of(id) < slots_.size() &&
                      generation_of(slots_[slot_of(id)].state.load()) == generation_of(id) &&
                      (slots_[slot_of(id)].state.fetch_and(~std::uint64_t{1}) & 1) != 0;
  free_unused();
  return loaded;
}

const LoadedSound* SoundStore::acquire(SoundId id) PERIPHON_NONBLOCKING {
  if (slot_of(id) >= slots_.size()) return nullptr;
  Slot& slot = slots_[slot_of(id)];
  for (std::uint64_t state = slot.state;
       generation_of(state) == generation_of(id) && (state & 1) != 0;) {
    if (slot.state.compare_exchange_weak(state, state + 2)) return slot.sound.get();
  }
  return nullptr;
}

void SoundStore::release(SoundId id) PERIPHON_NONBLOCKING { slots_[slot_of(id)].state -= 2; }

}  // namespace periphon::engine
