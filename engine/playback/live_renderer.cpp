#include "playback/live_renderer.hpp"

#include "edge.hpp"

namespace periphon::engine {

LiveRenderer::LiveRenderer(const render::Layout& layout, RendererFactory& factory,
                           const Controls& controls)
    : controls_(controls),
      layout_(layout),
      current_(factory.make(layout)),
      latency_frames_(current_->latency_frames()),
      field_gain_(1, frames_in(gain_fade_seconds, factory.sample_rate_hz())),
      head_locked_gain_(field_gain_),
      fade_out_(field_gain_),
      fade_in_(field_gain_),
      spare_(current_->output_channels(), factory.options().block_frames) {}

void LiveRenderer::process(render::Planes in, const render::Quaternion& head,
                           render::Planes out) noexcept {
  follow(field_gain_, controls_.gain(Listener::Gain::field), started_);
  follow(head_locked_gain_, controls_.gain(Listener::Gain::head_locked), started_);
  field_gain_.process(in.channel_range(0, layout_.field_channels()));
  head_locked_gain_.process(
      in.channel_range(layout_.field_channels(), layout_.head_locked_channels));
  if (!next_) {
    next_ = handoff_.take();
    if (next_ && !started_) handoff_.give_back(std::exchange(current_, std::move(next_)));
    if (next_) {
      warm_up_frames_ = next_->tail_frames();
      fade_out_.jump_to(1);
      fade_out_.fade_to(0);
      fade_in_.jump_to(0);
      fade_in_.fade_to(1);
    }
  }
  started_ = true;
  current_->process(in, head, out);
  if (next_) blend_in_next(in, head, out);
}

void LiveRenderer::blend_in_next(render::ConstPlanes in, const render::Quaternion& head,
                                 render::Planes out) noexcept {
  next_->process(in, head, spare_.planes());
  // Until its filters are full, it rings from having started in mid-signal.
  if (warm_up_frames_ > 0) {
    warm_up_frames_ -= std::min(warm_up_frames_, in.frames);
    return;
  }
  fade_out_.process(out);
  fade_in_.process(spare_.planes());
  add(spare_.planes(), out);
  if (fade_out_.silent()) handoff_.give_back(std::exchange(current_, std::move(next_)));
}

}  // namespace periphon::engine
