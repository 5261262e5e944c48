#include "scene/point_sources.hpp"

#include "base/kernels.hpp"

namespace periphon::engine {

PointSources::PointSources(const codecs::Scene& scene, const Buses& buses,
                           std::size_t sample_rate_hz, std::size_t block_frames)
    : buses_(buses),
      rate_hz_(static_cast<double>(sample_rate_hz)),
      block_frames_(block_frames),
      sources_(scene.emitters.size()),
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

void PointSources::begin_block(const render::Planes& buses) PERIPHON_NONBLOCKING {
  ++block_;
  mixer_.begin(buses.channel_range(0, buses_.layout.field_channels()),
               buses.channel_range(buses_.first_reverb_channel(), buses_.reverbs));
}

const float* PointSources::within_span(const EmitterBlock& block) {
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

void PointSources::add(const EmitterBlock& block, ObjectTracker& objects) PERIPHON_NONBLOCKING {
  Source& source = sources_[block.emitter];
  const Location location = objects.locate(source.object);
  const double gain = objects.gain(source.object);
  const double omni = gain * location.distance_gain;
  const render::Vector towards = location.metres > 0
                                     ? location.from_listener * (1 / location.metres)
                                     : render::Vector{1, 0, 0};
  const render::PointGains now{static_cast<float>(towards.x),
                               static_cast<float>(towards.y),
                               static_cast<float>(towards.z),
                               static_cast<float>(location.metres < head_radius_metres
                                                      ? omni * location.metres / head_radius_metres
                                                      : omni),
                               static_cast<float>(omni),
                               static_cast<float>(gain)};
  const render::PointGains& before =
      std::exchange(source.block, block_) + 1 == block_ ? source.gains : now;
  if ((now.send != 0 || before.send != 0) && !is_silent(block.signal, block_frames_))
    mixer_.add(within_span(block), before, now,
               reverb_gains_.data() + block.emitter * buses_.reverbs);
  source.gains = now;
}

}  // namespace periphon::engine
