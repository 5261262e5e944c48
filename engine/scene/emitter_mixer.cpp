#include "scene/emitter_mixer.hpp"

#include "base/kernels.hpp"

namespace periphon::engine {

EmitterMixer::EmitterMixer(const LiveScene& scene, const Buses& buses,
                           const Destination& destination, std::size_t sample_rate_hz)
    : scene_(scene.model()),
      kernels_(kernels()),
      gains_(scene, buses, destination),
      rate_hz_(static_cast<double>(sample_rate_hz)),
      memories_(scene_.emitters.size()),
      rows_(rows_per_emitter * memories_.size(), buses.channels()),
      work_(2, buses.channels()) {}

const float* EmitterMixer::gains_of(const Context& context, std::size_t block) {
  float* gains = rows_[rows_per_emitter * context.emitter + block % 2];
  if (std::exchange(memories_[context.emitter].blocks[block % 2], block) != block)
    gains_.compute(context.emitter, scene_.emitters[context.emitter].blocks[block], context.object,
                   context.hearing.head, context.hearing.focus, gains);
  return gains;
}

void EmitterMixer::gains_at(const Context& context, std::size_t number, std::int64_t frame,
                            float* out, bool moving) {
  const codecs::SceneBlock& block = scene_.emitters[context.emitter].blocks[number];
  const float* settled = gains_of(context, number);
  std::copy_n(settled, work_.frames(), out);
  if (!moving && frame >= frame_at(block.settled_seconds)) return;
  const float* before = gains_of(context, number - 1);
  const auto left =
      static_cast<float>((block.settled_seconds - static_cast<double>(frame) / rate_hz_) /
                         (block.settled_seconds - block.start_seconds));
  for (std::size_t bus = 0; bus < work_.frames(); ++bus)
    out[bus] += left * (before[bus] - settled[bus]);
}

void EmitterMixer::add_run(const Context& context, std::size_t block, const float* signal,
                           std::int64_t first_frame, std::int64_t start, std::int64_t stop,
                           render::Planes buses) {
  const bool moving =
      start < frame_at(scene_.emitters[context.emitter].blocks[block].settled_seconds);
  const float* lag = work_[0];
  float* from = work_[1];
  float* to = last_gains(context.emitter);
  gains_at(context, block, moving ? start - 1 : start, from, moving);
  gains_at(context, block, stop - 1, to);
  const auto offset = static_cast<std::size_t>(start - first_frame);
  const auto count = static_cast<std::size_t>(stop - start);
  const float lag_before = 1 - static_cast<float>(offset) / static_cast<float>(buses.frames);
  const float lag_after = 1 - static_cast<float>(offset + count) / static_cast<float>(buses.frames);
  for (std::size_t bus = 0; bus < buses.channels; ++bus) {
    from[bus] += lag_before * lag[bus];
    to[bus] += lag_after * lag[bus];
  }
  kernels_.spread(signal + offset, from, to, buses.frame_range(offset, count));
}

bool EmitterMixer::holds_still(const EmitterBlock& input, std::size_t number,
                               std::size_t frames) const {
  const codecs::SceneBlock& block = scene_.emitters[input.emitter].blocks[number];
  return frame_at(block.settled_seconds) < input.first_frame &&
         frame_at(std::min(block.end_seconds, input.span.end_seconds)) >=
             input.first_frame + static_cast<std::int64_t>(frames);
}

void EmitterMixer::add(const EmitterBlock& input, ObjectTracker& objects, const Hearing& hearing,
                       render::Planes buses) PERIPHON_NONBLOCKING {
  const auto& [index, signal, first_frame, span] = input;
  const codecs::Emitter& emitter = scene_.emitters[index];
  const Context context{index, objects.state(emitter.object), hearing};
  Memory& memory = memories_[index];
  for (std::size_t& block : memory.blocks) {
    if (block != no_block &&
        (memory.end_frame != first_frame || objects.changed(emitter.object) ||
         hearing.focus_changed ||
         (hearing.head_turned && gains_.follows_head(emitter.blocks[block], context.object))))
      block = no_block;
  }
  // A source that was silent starts at its new place. One that was off still fades in from 0.
  const bool placed =
      emitter.kind == codecs::Emitter::Kind::point && scene_.objects[emitter.object].place;
  const bool jumps = std::exchange(memory.was_on, context.object.gain != 0) && placed &&
                     objects.was_silent(emitter.object) && objects.changed(emitter.object);
  if (placed && (context.object.gain == 0 || is_silent(signal, buses.frames)))
    objects.note_silent(emitter.object);
  const bool continues = memory.end_frame == first_frame && memory.last_block != no_block && !jumps;
  if (continues && holds_still(input, memory.last_block, buses.frames)) {
    const float* gains = gains_of(context, memory.last_block);
    if (!is_silent(signal, buses.frames)) kernels_.spread(signal, last_gains(index), gains, buses);
    std::copy_n(gains, buses.channels, last_gains(index));
    memory.end_frame += static_cast<std::int64_t>(buses.frames);
    return;
  }

  // What the listener changed since the last block is faded in over this one.
  float* const lag = work_[0];
  std::fill_n(lag, buses.channels, 0.0F);
  if (continues) {
    gains_at(context, memory.last_block, first_frame - 1, lag);
    for (std::size_t bus = 0; bus < buses.channels; ++bus)
      lag[bus] = last_gains(index)[bus] - lag[bus];
  }
  memory.end_frame = first_frame + static_cast<std::int64_t>(buses.frames);
  memory.last_block = no_block;

  const std::int64_t end = std::min(memory.end_frame, frame_at(span.end_seconds));
  std::int64_t frame = std::max(first_frame, frame_at(span.start_seconds));
  auto block = std::ranges::partition_point(emitter.blocks, [&](const codecs::SceneBlock& one) {
    return frame_at(one.end_seconds) <= frame;
  });
  while (block != emitter.blocks.end() &&
         (frame = std::max(frame, frame_at(block->start_seconds))) < end) {
    const std::int64_t settled = frame_at(block->settled_seconds);
    const std::int64_t stop =
        std::min(end, frame < settled ? settled : frame_at(block->end_seconds));
    const auto number = static_cast<std::size_t>(block - emitter.blocks.begin());
    if (stop > frame) add_run(context, number, signal, first_frame, frame, stop, buses);
    if (stop == memory.end_frame) memory.last_block = number;
    frame = std::max(frame, stop);
    if (frame >= frame_at(block->end_seconds)) ++block;
  }
}

}  // namespace periphon::engine
