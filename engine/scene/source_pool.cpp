#include "scene/source_pool.hpp"

#include <fmt/format.h>

#include "base/decibels.hpp"
#include "base/frames.hpp"
#include "render/kernels.hpp"
#include "scene/source_shaping.hpp"

namespace periphon::engine {
namespace {

const LiveSourceOptions& checked(const LiveSourceOptions& options) {
  constexpr std::size_t most_sources = 4096;
  constexpr std::size_t most_sounds = 65536;
  if (options.capacity > most_sources || options.pushed_capacity > most_sources ||
      options.max_sounds > most_sounds || options.pushed_channels == 0 ||
      options.pushed_channels > render::channels_of_order(render::max_order) + 2 ||
      !(options.pushed_seconds > 0 && options.pushed_seconds <= 10))
    throw UsageError(
        fmt::format("the capacity for live sources is out of range; ask for up to {} of each kind "
                    "and {} sounds, with 1 to 1026 pushed channels and up to 10 s",
                    most_sources, most_sounds));
  return options;
}

/// Interleaved samples to planes, with silence for any that is not finite.
void deinterleave_finite(const float* from, const render::Planes& to) {
  for (std::size_t frame = 0; frame < to.frames; ++frame) {
    for (std::size_t channel = 0; channel < to.channels; ++channel, ++from)
      to[channel][frame] = std::abs(*from) < render::max_sample ? *from : 0;
  }
}

}  // namespace

SourcePool::SourcePool(const LiveSourceOptions& options, const render::Layout& layout,
                       std::size_t sample_rate_hz)
    : layout_(layout),
      loaded_capacity_(checked(options).capacity),
      pushed_channels_(options.pushed_channels),
      reverbs_(options.reverbs.size()),
      sounds_(options.max_sounds),
      slots_(options.capacity + options.pushed_capacity),
      states_(slots_.size()) {
  for (std::size_t index = loaded_capacity_; index < slots_.size(); ++index)
    slots_[index].ring = std::make_unique<AudioRing>(
        pushed_channels_, frames_in(options.pushed_seconds, sample_rate_hz) + 1);
}

bool SourcePool::carries(SourceKind kind) const {
  return kind == SourceKind::head_locked ? layout_.head_locked_channels > 0
                                         : layout_.order.has_value();
}

void SourcePool::check_kind(SourceKind kind, const std::string& name) const {
  if (!carries(kind))
    throw UsageError(
        fmt::format("{}: the output has no {}, as its input has none; choose another target", name,
                    kind == SourceKind::head_locked ? "head-locked pair" : "field"));
}

SoundId SourcePool::load(std::span<const float> interleaved, std::size_t channels,
                         SourceKind kind) {
  const auto own = channels_as(kind, channels);
  if (!own || interleaved.empty() || interleaved.size() % channels != 0)
    throw UsageError(
        "these samples do not fit that kind of source; give whole frames, of 1 channel for an "
        "object, 1 or 2 if head-locked, and (order + 1)^2 or 2 more for a field");
  check_kind(kind, "the samples");
  render::Buffer all(channels, interleaved.size() / channels);
  deinterleave_finite(interleaved.data(), all.planes());
  // Orders that the output lacks are left out.
  const std::size_t placed = std::min(own->placed, layout_.field_channels());
  auto sound = std::make_unique<LoadedSound>(
      LoadedSound{{kind, placed, own->head_locked}, {placed + own->head_locked, all.frames()}});
  copy(all.planes().channel_range(0, placed), sound->samples.planes());
  copy(all.planes().channel_range(own->placed, own->head_locked),
       sound->samples.planes().channel_range(placed, own->head_locked));
  return sounds_.keep(std::move(sound));
}

std::optional<std::size_t> SourcePool::take_vacant(std::size_t first, std::size_t count)
    PERIPHON_NONBLOCKING {
  const std::size_t start = next_slot_.load(std::memory_order_relaxed);
  for (std::size_t step = 0; step < count; ++step) {
    const std::size_t index = first + (start + step) % count;
    if (const State seen = state(index);
        seen.phase() == State::vacant &&
        replace(index, seen, State{next_generation(seen.bits)}.in(State::building))) {
      next_slot_.store(index - first + 1, std::memory_order_relaxed);
      return index;
    }
  }
  return std::nullopt;
}

SourceId SourcePool::occupy(const LiveSource& source, bool once) PERIPHON_NONBLOCKING {
  const auto gain = gain_of(source.gain_db);
  const auto send = gain_of(source.reverb_gain_db);
  if (!gain || !send || (*send > 0 && source.reverb >= reverbs_) || !is_usable(source.place) ||
      !is_usable(source.shape) ||
      !(source.reference_metres > 0 && source.max_metres > 0 && source.rolloff >= 0 &&
        source.rolloff < 1e6) ||
      source.attenuation < Scene::Attenuation::none ||
      source.attenuation >= Scene::Attenuation::custom)
    return SourceId::none;
  const bool pushed = source.sound == SoundId::none;
  const LoadedSound* sound = pushed ? nullptr : sounds_.acquire(source.sound);
  const auto channels = sound != nullptr ? sound->channels
                        : pushed && source.pushed_channels <= pushed_channels_
                            ? channels_as(source.pushed_kind, source.pushed_channels)
                            : std::nullopt;
  if (!channels || !carries(channels->kind)) return SourceId::none;
  const auto index = pushed ? take_vacant(loaded_capacity_, slots_.size() - loaded_capacity_)
                            : take_vacant(0, loaded_capacity_);
  if (!index) {
    if (!pushed) sounds_.release(source.sound);
    return SourceId::none;
  }
  const State building = state(*index);
  const std::uint32_t generation = generation_of(building.bits);
  Slot& slot = slots_[*index];
  slot.settings = source;
  slot.channels = *channels;
  slot.sound = sound;
  slot.once = once;
  slot.place.store({source.place, generation});
  slot.gain.store({*gain, generation});
  slot.shape.store({source.shape, generation});
  states_[*index] = building.in(State::live).bits;
  return SourceId{std::uint64_t{generation} << 32 | *index};
}

void SourcePool::vacate(std::size_t index) PERIPHON_NONBLOCKING {
  Slot& slot = slots_[index];
  slot.ring ? slot.ring->reader().skip(slot.ring->ready_frames())
            : sounds_.release(slot.settings.sound);
  states_[index] = std::uint64_t{generation_of(state(index).bits)} << 32;
}

bool SourcePool::is_live(SourceId source) const PERIPHON_NONBLOCKING {
  if (slot_of(source) >= slots_.size()) return false;
  const State now = state(slot_of(source));
  return generation_of(now.bits) == generation_of(source) && now.phase() == State::live;
}

template <class Change>
std::optional<SourcePool::State> SourcePool::change(SourceId source, Change next_of)
    PERIPHON_NONBLOCKING {
  while (is_live(source)) {
    const State seen = state(slot_of(source));
    if (generation_of(seen.bits) != generation_of(source) || seen.phase() != State::live ||
        !replace(slot_of(source), seen, next_of(seen)))
      continue;
    ++changes_;
    return seen;
  }
  return std::nullopt;
}

SourceId SourcePool::play_once(const LiveSource& source) PERIPHON_NONBLOCKING {
  const SourceId id = source.sound != SoundId::none ? occupy(source, true) : SourceId::none;
  start(id);
  return id;
}

bool SourcePool::remove(SourceId source) PERIPHON_NONBLOCKING {
  const auto left = change(source, [](State seen) { return seen.stopped().in(State::removed); });
  // The audio thread has never had one that was not started.
  if (left && left->starts() == 0) vacate(slot_of(source));
  return left.has_value();
}

bool SourcePool::start(SourceId source) PERIPHON_NONBLOCKING {
  return change(source, [](State seen) { return seen.started(); }).has_value();
}

bool SourcePool::stop(SourceId source) PERIPHON_NONBLOCKING {
  return change(source, [](State seen) { return seen.stopped(); }).has_value();
}

bool SourcePool::is_playing(SourceId source) const PERIPHON_NONBLOCKING {
  const State now = slot_of(source) < slots_.size() ? state(slot_of(source)) : State{};
  return generation_of(now.bits) == generation_of(source) && now.playing();
}

bool SourcePool::move(SourceId source, const Place& place) PERIPHON_NONBLOCKING {
  if (!is_live(source) || !is_usable(place)) return false;
  slots_[slot_of(source)].place.store({place, generation_of(source)});
  return true;
}

bool SourcePool::set_gain(SourceId source, double decibels) PERIPHON_NONBLOCKING {
  const auto gain = gain_of(decibels);
  if (!is_live(source) || !gain) return false;
  slots_[slot_of(source)].gain.store({*gain, generation_of(source)});
  return true;
}

bool SourcePool::set_shape(SourceId source, const SourceShape& shape) PERIPHON_NONBLOCKING {
  if (!is_live(source) || !is_usable(shape)) return false;
  slots_[slot_of(source)].shape.store({shape, generation_of(source)});
  return true;
}

std::size_t SourcePool::push(SourceId source, const float* interleaved, std::size_t frames)
    PERIPHON_NONBLOCKING {
  if (!is_live(source) || !slots_[slot_of(source)].ring || interleaved == nullptr) return 0;
  Slot& slot = slots_[slot_of(source)];
  const std::size_t channels = slot.channels.count();
  frames = std::min(frames, slot.ring->writer().free_frames());
  slot.ring->writer().fill(frames, [&](const render::Planes& part, std::size_t done) {
    deinterleave_finite(interleaved + done * channels, part.channel_range(0, channels));
  });
  return frames;
}

}  // namespace periphon::engine
