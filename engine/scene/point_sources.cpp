#include "scene/point_sources.hpp"

#include "base/kernels.hpp"

namespace periphon::engine {

PointSources::PointSources(const codecs::Scene& scene, const Buses& buses,
                           std::size_t sample_rate_hz, std::size_t block_frames)
    : buses_(buses),
      rate_hz_(static_cast<double>(sample_rate_hz)),
      block_frames_(block_frames),
      sources_(scene.emitters.size()),
      located_(sources_.size()),
      reverb_gains_(sources_.size() * buses.reverbs),
      mixer_(buses.layout.order.value_or(0), buses.reverbs, block_frames, kernels()) {
  if (!buses.layout.order || buses.layout.speaker_channels > 0) return;
  for (std::size_t index = 0; index < sources_.size(); ++index) {
    const codecs::Emitter& emitter = scene.emitters[index];
    const codecs::SceneObject& object = scene.objects[emitter.object];
    sources_[index].taken = emitter.kind == codecs::Emitter::Kind::point && object.place;
    sources_[index].object = emitter.object;
    for (const auto& [reverb, gain] : object.reverb_gains)
      reverb_gains_[index * buses.reverbs + reverb] += static_cast<float>(gain);
  }
}

const float* PointSources::within_span(const EmitterBlock& block) {
  if (block.span.start_seconds == 0 && block.span.end_seconds == codecs::unbounded)
    return block.signal;
  const auto frames = static_cast<std::int64_t>(block_frames_);
  const std::int64_t start =
      first_frame_from(block.span.start_seconds, rate_hz_) - block.first_frame;
  const std::int64_t end = first_frame_from(block.span.end_seconds, rate_hz_) - block.first_frame;
  if (start <= 0 && end >= frames) return block.signal;
  float* own = mixer_.spare_signal();
  for (std::int64_t frame = 0; frame < frames; ++frame)
    own[frame] = frame >= start && frame < end ? block.signal[frame] : 0;
  return own;
}

void PointSources::mix(const EmitterBlock& block, const Located& located, double gain,
                       ObjectTracker& objects) {
  Source& source = sources_[block.emitter];
  const render::PointGains now =
      point_gains(located.from_listener * located.per_metre, located.metres, gain,
                  located.distance_gain, located.spread_radians);
  if (std::exchange(source.block, block_) + 1 != block_) source.gains = now;
  if (objects.was_silent(source.object)) source.gains = start_from_silence(source.gains, now);
  const bool sounds =
      (now.send != 0 || source.gains.send != 0) && !is_silent(block.signal, block_frames_);
  if (sounds)
    mixer_.add(within_span(block), source.gains, now,
               reverb_gains_.data() + block.emitter * buses_.reverbs);
  if (!sounds || now.send == 0) objects.note_silent(source.object);
  source.gains = now;
}

void PointSources::add(const render::ConstPlanes& in, const std::vector<std::size_t>& channels,
                       std::int64_t first_frame, const codecs::ActiveSpans& sounding,
                       ObjectTracker& objects, const render::FocusCone& focus,
                       const render::Planes& buses) PERIPHON_NONBLOCKING {
  // Each step has a loop of its own, so that one source's root and divisions overlap the next
  // one's.
  std::size_t count = 0;
  for (const std::size_t emitter : sounding.active()) {
    if (!takes(emitter)) continue;
    located_[count].emitter = emitter;
    located_[count++].from_listener = objects.from_listener(sources_[emitter].object);
  }
  const std::span<Located> all(located_.data(), count);
  for (Located& one : all) {
    one.metres = length(one.from_listener);
    one.per_metre = one.metres > 0 ? 1 / one.metres : 0;
  }
  for (Located& one : all)
    one.distance_gain = objects.gain_at_distance(sources_[one.emitter].object, one.metres);
  for (Located& one : objects.has_cones() ? all : std::span<Located>())
    one.distance_gain *= objects.gain_of_cone(sources_[one.emitter].object, one.from_listener);
  for (Located& one : objects.has_shapes() ? all : std::span<Located>()) {
    const SourceShaping& shaping =
        objects.radiation_of(sources_[one.emitter].object, one.from_listener);
    one.distance_gain *= shaping.direct_gain();
    one.spread_radians = shaping.spread_radians();
  }
  ++block_;
  mixer_.begin(buses.channel_range(0, buses_.layout.field_channels()),
               buses.channel_range(buses_.first_reverb_channel(), buses_.reverbs));
  for (const Located& one : all)
    mix({one.emitter, in[channels[one.emitter]], first_frame, sounding[one.emitter]}, one,
        objects.gain(sources_[one.emitter].object) *
            focus.gain_towards(one.from_listener * one.per_metre),
        objects);
  mixer_.flush();
}

}  // namespace periphon::engine
