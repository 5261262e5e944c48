#pragma once

#include <atomic>
#include <mutex>

#include "periphon/live_sources.hpp"
#include "render/planes.hpp"

namespace periphon::engine {

/// Which channels a live source has.
struct SourceChannels {
  SourceKind kind = SourceKind::object;
  std::size_t placed = 1;       ///< The object's one, or a field's.
  std::size_t head_locked = 0;  ///< After those: 0, 1 or 2.

  std::size_t count() const { return placed + head_locked; }
};

/// Empty if that kind cannot have so many channels. Real-time safe.
std::optional<SourceChannels> channels_as(SourceKind kind, std::size_t channels)
    PERIPHON_NONBLOCKING;

struct LoadedSound {
  SourceChannels channels;
  render::Buffer samples;
};

/// Loaded sounds, each kept for as long as a source uses it. Any thread may call.
class SoundStore {
 public:
  explicit SoundStore(std::size_t capacity) : slots_(capacity) {}

  /// Throws UsageError if it is full.
  SoundId keep(std::unique_ptr<LoadedSound> sound);
  bool unload(SoundId id);

  /// These two are real-time safe. Null if it is not loaded.
  const LoadedSound* acquire(SoundId id) PERIPHON_NONBLOCKING;
  void release(SoundId id) PERIPHON_NONBLOCKING;

 private:
  struct Slot {
    /// Its generation in the high half. Below that, twice its users, plus 1 while it is loaded.
    std::atomic<std::uint64_t> state{0};
    std::unique_ptr<LoadedSound> sound;
  };

  void free_unused();

  std::mutex mutex_;
  std::vector<Slot> slots_;
};

/// An ID has a slot's generation, from 1, in its high half, and the slot's index in its low half.
template <class Id>
std::size_t slot_of(Id id) {
  return static_cast<std::uint32_t>(id);
}
template <class IdOrState>
std::uint32_t generation_of(IdOrState value) {
  return static_cast<std::uint32_t>(static_cast<std::uint64_t>(value) >> 32);
}
/// The state of a slot's next use.
inline std::uint64_t next_generation(std::uint64_t state) {
  return std::uint64_t{std::max<std::uint32_t>(1, generation_of(state) + 1)} << 32;
}

}  // namespace periphon::engine
