#include "scene/source_pool_mixer.hpp"

#include "base/decibels.hpp"
#include "base/frames.hpp"
#include "base/kernels.hpp"
#include "scene/placement.hpp"
#include "scene/scene_frames.hpp"

namespace periphon::engine {

SourcePoolMixer::SourcePoolMixer(SourcePool& pool, const Buses& buses, std::size_t pushed_channels,
                                 std::size_t sample_rate_hz, std::size_t block_frames)
    : pool_(pool),
      kernels_(kernels()),
      layout_(buses),
      sample_rate_hz_(sample_rate_hz),
      glide_rate_(1 - std::exp(-seconds_in(block_frames, sample_rate_hz) / source_glide_seconds)),
      active_(pool.size()),
      buses_(buses.channels(), block_frames),
      signals_(std::max(pushed_channels, buses.layout.field_channels() + 2), block_frames),
      points_(buses.layout.order.value_or(0), buses.reverbs, block_frames, kernels_),
      focus_(buses.layout.order.value_or(0), block_frames, kernels_) {
  for (std::size_t index = 0; index < pool.size(); ++index)
    voices_.push_back({{pool.slot(index).ring ? pushed_channels : 0, sample_rate_hz},
                       std::vector<render::Occlusion>(buses.layout.field_channels() + 2)});
}

void SourcePoolMixer::find_new_work() PERIPHON_NONBLOCKING {
  seen_changes_ = pool_.changes();
  for (std::size_t index = 0; index < voices_.size(); ++index) {
    const SourcePool::State state = pool_.state(index);
    if (state.starts() == 0 || voices_[index].active) continue;
    if (!state.playing() && state.phase() == SourcePool::State::live && !pool_.slot(index).once)
      continue;
    voices_[index].active = voices_[index].fresh = true;
    active_[active_count_++] = index;
  }
}

bool SourcePoolMixer::obey(std::size_t index) PERIPHON_NONBLOCKING {
  using State = SourcePool::State;
  Voice& voice = voices_[index];
  const SourcePool::Slot& slot = pool_.slot(index);
  const State state = pool_.state(index);
  if (std::exchange(voice.generation, generation_of(state.bits)) != generation_of(state.bits)) {
    voice.playback.reset();
    voice.starts = 0;
    voice.wanted_place = slot.settings.place;
    voice.wanted_gain = gain_of(slot.settings.gain_db).value_or(0);
    voice.send = gain_of(slot.settings.reverb_gain_db).value_or(0);
    voice.shaping.want(slot.settings.shape);
  }
  if (voice.playback.fading()) return true;
  if (!state.playing()) {
    voice.playback.stop();
  } else if (std::exchange(voice.starts, state.starts()) != state.starts()) {
    if (voice.playback.silent()) {
      voice.fresh = voice.starting = true;
      for (std::size_t channel = 0;
           channel < std::min(voice.occlusions.size(), slot.channels.count()); ++channel)
        voice.occlusions[channel].reset();
    }
    voice.playback.start();
  }
  if (!voice.playback.silent()) return true;
  // If the host has just changed it, the count of changes brings us back.
  const bool goes = slot.once || state.phase() == State::removed;
  if (pool_.replace(index, state, goes ? state.stopped().in(State::removed) : state.stopped()) &&
      goes)
    pool_.vacate(index);
  return voice.active = false;
}

double SourcePoolMixer::follow_controls(std::size_t index) PERIPHON_NONBLOCKING {
  Voice& voice = voices_[index];
  const SourcePool::Slot& slot = pool_.slot(index);
  const auto newest = [&](const auto& control) {
    const auto found = control.try_load();
    return found && found->generation == voice.generation ? std::optional(found->value)
                                                          : std::nullopt;
  };
  voice.wanted_gain = newest(slot.gain).value_or(voice.wanted_gain);
  voice.wanted_place = newest(slot.place).value_or(voice.wanted_place);
  if (const std::uint64_t stamp = slot.shape.stamp(); stamp != voice.shape_stamp) {
    if (const auto shape = newest(slot.shape)) {
      voice.shaping.want(*shape);
      voice.shape_stamp = stamp;
    }
  }
  if (std::exchange(voice.starting, false)) voice.gain.value = voice.wanted_gain;
  voice.gain_before = static_cast<float>(voice.gain.value);
  voice.gain.follow(voice.wanted_gain, glide_rate_);
  const double rate = voice.fresh ? 1 : glide_rate_;
  voice.shaping.follow_occlusion(rate);
  return rate;
}

void SourcePoolMixer::occlude(Voice& voice, std::size_t channel, float* signal) const
    PERIPHON_NONBLOCKING {
  voice.occlusions[channel].process(signal, buses_.frames(), voice.shaping.occlusion_before(),
                                    voice.shaping.occlusion(), sample_rate_hz_);
}

void SourcePoolMixer::mix_channels(std::size_t index) PERIPHON_NONBLOCKING {
  Voice& voice = voices_[index];
  SourcePool::Slot& slot = pool_.slot(index);
  follow_controls(index);
  voice.fresh = false;
  const render::Planes signals = signals_.planes().channel_range(0, slot.channels.count());
  voice.playback.read(slot, signals);
  const auto mix = [&](const float* signal, std::size_t bus, float gain) {
    const float from = gain * voice.gain_before;
    const float to = gain * static_cast<float>(voice.gain.value);
    kernels_.spread(signal, &from, &to, buses_.planes().channel_range(bus, 1));
  };
  const std::size_t field = layout_.layout.field_channels();
  const std::size_t kept = std::min(field, slot.channels.placed);
  for (std::size_t channel = 0; channel < kept; ++channel) {
    occlude(voice, channel, signals[channel]);
    mix(signals[channel], channel, 1);
  }
  if (kept > 0 && voice.send > 0 && layout_.reverbs > 0)
    mix(signals[0], layout_.first_reverb_channel() + slot.settings.reverb, voice.send);
  for (std::size_t ear = 0;
       slot.channels.head_locked > 0 && ear < layout_.layout.head_locked_channels; ++ear) {
    float* const signal = signals[slot.channels.placed + ear % slot.channels.head_locked];
    if (ear < slot.channels.head_locked) occlude(voice, kept + ear, signal);
    mix(signal, field + ear, 1);
  }
}

void SourcePoolMixer::mix_object(std::size_t index, const render::ListenerState& listener)
    PERIPHON_NONBLOCKING {
  Voice& voice = voices_[index];
  SourcePool::Slot& slot = pool_.slot(index);
  const LiveSource& settings = slot.settings;
  const double rate = follow_controls(index);
  auto& [x, y, z] = voice.place;
  x.follow(voice.wanted_place.x, rate);
  y.follow(voice.wanted_place.y, rate);
  z.follow(voice.wanted_place.z, rate);
  const render::Vector away = render::Vector{x.value, y.value, z.value} - listener.place;
  const double metres = length(away);
  const render::Vector towards = away * (metres > 0 ? 1 / metres : 0);
  voice.shaping.follow_radiation(away, rate);
  const DistanceLaw law{static_cast<codecs::Attenuation::Model>(settings.attenuation),
                        settings.reference_metres, settings.max_metres, settings.rolloff};
  const double focus = listener.focus.gain_towards(towards);
  const double direct = distance_gain(law, metres) * voice.shaping.direct_gain();
  const auto gains_at = [&](double gain) {
    return point_gains(towards, metres, gain * focus, direct, voice.shaping.spread_radians());
  };
  const render::PointGains from = voice.fresh ? gains_at(voice.gain_before) : voice.point;
  voice.point = gains_at(voice.gain.value);

  float* const signal = points_.spare_signal();
  voice.playback.read(slot, {signal, 0, 1, buses_.frames()});
  const bool heard = !is_silent(signal, buses_.frames());
  voice.fresh = !heard || voice.gain.value == 0;
  occlude(voice, 0, signal);
  std::array<float, codecs::max_reverbs> sends{};
  if (voice.send > 0) sends[settings.reverb] = voice.send;
  if (heard || voice.shaping.occlusion() > 0) points_.add(signal, from, voice.point, sends.data());
}

std::optional<render::Planes> SourcePoolMixer::process(const render::ListenerState& listener)
    PERIPHON_NONBLOCKING {
  if (pool_.changes() != seen_changes_) find_new_work();
  std::size_t kept = 0;
  for (const std::size_t index : std::span(active_.data(), active_count_)) {
    if (obey(index)) active_[kept++] = index;
  }
  const std::span playing(active_.data(), active_count_ = kept);
  const auto is_object = [&](std::size_t index) {
    return pool_.slot(index).channels.kind == SourceKind::object;
  };
  const auto is_field = [&](std::size_t index) {
    return pool_.slot(index).channels.kind == SourceKind::field;
  };
  const bool has_fields = std::ranges::any_of(playing, is_field);
  if (!has_fields) focus_.reset();
  if (playing.empty()) return std::nullopt;

  const render::Planes buses = buses_.planes();
  const render::Planes field = buses.channel_range(0, layout_.layout.field_channels());
  silence(buses);
  for (const std::size_t index : playing) {
    if (!is_object(index)) mix_channels(index);
  }
  if (has_fields) focus_.process(field, listener.focus);
  points_.begin(field, buses.channel_range(layout_.first_reverb_channel(), layout_.reverbs));
  for (const std::size_t index : playing) {
    if (is_object(index)) mix_object(index, listener);
  }
  points_.flush();
  return buses;
}

void SourcePoolMixer::reset() PERIPHON_NONBLOCKING {
  find_new_work();
  for (const std::size_t index : std::span(active_.data(), active_count_)) {
    const SourcePool::State state = pool_.state(index);
    pool_.replace(index, state, state.stopped());
    voices_[index].playback.reset();
    if (const auto& ring = pool_.slot(index).ring) ring->reader().skip(ring->ready_frames());
  }
}

}  // namespace periphon::engine
