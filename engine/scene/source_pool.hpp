#pragma once

#include "base/atomic_snapshot.hpp"
#include "base/audio_ring.hpp"
#include "periphon/options.hpp"
#include "render/layout.hpp"
#include "scene/sound_store.hpp"

namespace periphon::engine {

/// What the calls on LiveSources leave for the audio thread. Nothing in it waits or allocates.
class SourcePool : public LiveSources {
 public:
  /// One word says all about a slot, so that a stale ID can never change its next source.
  struct State {
    enum Phase : std::uint64_t { vacant, building, live, removed };

    std::uint64_t bits = 0;

    Phase phase() const { return static_cast<Phase>(bits & 3); }
    bool playing() const { return (bits & playing_bit) != 0; }
    /// Changes at each start, and is 0 only before the first.
    std::uint32_t starts() const { return static_cast<std::uint32_t>(bits) >> 3; }

    State in(Phase next) const { return {(bits & ~std::uint64_t{3}) | next}; }
    State stopped() const { return {bits & ~playing_bit}; }
    State started() const {
      return {(bits >> 32 << 32) | (starts() % (1U << 28) + 1) << 3 | playing_bit | phase()};
    }

    static constexpr std::uint64_t playing_bit = 4;
  };

  /// A control carries its source's generation, in case it was set just as that was removed.
  template <class T>
  struct Control {
    T value{};
    std::uint32_t generation = 0;
  };

  struct Slot {
    /// These four are written only while it is being built.
    LiveSource settings;
    SourceChannels channels;
    const LoadedSound* sound = nullptr;
    bool once = false;

    std::unique_ptr<AudioRing> ring;  ///< If it is for pushed sources.
    AtomicSnapshot<Control<Place>> place;
    AtomicSnapshot<Control<double>> gain;
    AtomicSnapshot<Control<SourceShape>> shape;
  };

  /// Throws UsageError.
  SourcePool(const LiveSourceOptions& options, const render::Layout& layout,
             std::size_t sample_rate_hz);

  SoundId load(std::span<const float> interleaved, std::size_t channels, SourceKind kind) override;
  using LiveSources::load;
  bool unload(SoundId sound) override { return sounds_.unload(sound); }
  SourceId add(const LiveSource& source) PERIPHON_NONBLOCKING override {
    return occupy(source, false);
  }
  SourceId play_once(const LiveSource& source) PERIPHON_NONBLOCKING override;
  bool remove(SourceId source) PERIPHON_NONBLOCKING override;
  bool start(SourceId source) PERIPHON_NONBLOCKING override;
  bool stop(SourceId source) PERIPHON_NONBLOCKING override;
  bool is_playing(SourceId source) const PERIPHON_NONBLOCKING override;
  bool move(SourceId source, const Place& place) PERIPHON_NONBLOCKING override;
  bool set_gain(SourceId source, double decibels) PERIPHON_NONBLOCKING override;
  bool set_shape(SourceId source, const SourceShape& shape) PERIPHON_NONBLOCKING override;
  std::size_t push(SourceId source, const float* interleaved, std::size_t frames)
      PERIPHON_NONBLOCKING override;

  /// The rest is for the audio thread, which owns a slot from its first start until it vacates it.
  std::size_t size() const { return slots_.size(); }
  Slot& slot(std::size_t index) { return slots_[index]; }
  State state(std::size_t index) const { return {states_[index].load()}; }
  /// Grows after any source has been started, stopped or removed.
  std::uint64_t changes() const { return changes_.load(); }
  /// Fails if the state is no longer `seen`.
  bool replace(std::size_t index, State seen, State next) {
    return states_[index].compare_exchange_strong(seen.bits, next.bits);
  }
  void vacate(std::size_t index) PERIPHON_NONBLOCKING;

 protected:
  /// Throws UsageError unless the output can carry it.
  void check_kind(SourceKind kind, const std::string& name) const;
  const render::Layout& layout() const { return layout_; }

 private:
  bool carries(SourceKind kind) const;
  SourceId occupy(const LiveSource& source, bool once) PERIPHON_NONBLOCKING;
  std::optional<std::size_t> take_vacant(std::size_t first, std::size_t count) PERIPHON_NONBLOCKING;
  bool is_live(SourceId source) const PERIPHON_NONBLOCKING;
  /// Returns the state that it left, if the source is live.
  template <class Change>
  std::optional<State> change(SourceId source, Change next_of) PERIPHON_NONBLOCKING;

  render::Layout layout_;
  std::size_t loaded_capacity_;  ///< The slots for pushed sources follow these.
  std::size_t pushed_channels_;
  std::size_t reverbs_;
  SoundStore sounds_;
  std::vector<Slot> slots_;
  std::vector<std::atomic<std::uint64_t>> states_;
  std::atomic<std::size_t> next_slot_{0};
  std::atomic<std::uint64_t> changes_{0};
};

}  // namespace periphon::engine
