#pragma once

#include "base/handoff.hpp"
#include "design/renderer_factory.hpp"
#include "render/fader.hpp"
#include "tracking/controls.hpp"

namespace periphon::engine {

/// A renderer whose gains, ears and levels can change while it runs.
class LiveRenderer {
 public:
  LiveRenderer(Content content, RendererFactory& factory, const Controls& controls);

  const Content& content() const { return content_; }
  std::size_t output_channels() const { return spare_.channels(); }
  std::size_t latency_frames() const { return latency_frames_; }

  /// Off the audio thread, one thread at a time.
  void renew(RendererFactory& factory) { handoff_.offer(factory.make(content_)); }

  /// The rest is for the audio thread. `in` may be overwritten, and the moment's gains are ours to
  /// set.
  void process(render::Planes in, render::ListenerState listener, render::Planes out) noexcept;
  std::size_t tail_frames() const noexcept { return current_->tail_frames(); }

 private:
  void blend_in_next(const render::ListenerState& listener, render::Planes out) noexcept;

  const Controls& controls_;
  Content content_;
  std::unique_ptr<render::Renderer> current_;
  std::size_t latency_frames_;

  bool started_ = false;
  Handoff<render::Renderer> handoff_;
  std::unique_ptr<render::Renderer> next_;
  std::size_t warm_up_frames_ = 0;
  render::Fader fade_out_;
  render::Fader fade_in_;
  render::Buffer spare_in_;
  render::Buffer spare_;
};

}  // namespace periphon::engine
