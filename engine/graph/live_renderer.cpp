#include "graph/live_renderer.hpp"

namespace periphon::engine {

LiveRenderer::LiveRenderer(Content content, RendererFactory& factory, const Controls& controls)
    : controls_(controls),
      content_(std::move(content)),
      current_(factory.make(content_)),
      latency_frames_(current_->latency_frames()),
      fade_out_(1, render::gain_fade_frames(factory.sample_rate_hz())),
      fade_in_(fade_out_),
      spare_in_(content_.channels(), factory.options().block_frames),
      spare_(current_->output_channels(), factory.options().block_frames) {}

void LiveRenderer::process(render::Planes in, render::ListenerState listener,
                           render::Planes out) noexcept {
  listener.field_gain = controls_.gain(Listener::Gain::field);
  listener.head_locked_gain = controls_.gain(Listener::Gain::head_locked);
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
  if (next_) copy(in, spare_in_.planes());
  current_->process(in, listener, out);
  listener.field_tap = {};
  if (next_) blend_in_next(listener, out);
}

void LiveRenderer::blend_in_next(const render::ListenerState& listener,
                                 render::Planes out) noexcept {
  next_->process(spare_in_.planes(), listener, spare_.planes());
  // Until its filters are full, it rings from having started in mid-signal.
  if (warm_up_frames_ > 0) {
    warm_up_frames_ -= std::min(warm_up_frames_, out.frames);
    return;
  }
  fade_out_.process(out);
  fade_in_.process(spare_.planes());
  add(spare_.planes(), out);
  if (fade_out_.silent()) handoff_.give_back(std::exchange(current_, std::move(next_)));
}

}  // namespace periphon::engine
