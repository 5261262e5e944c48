#pragma once

#include "playback/controls.hpp"
#include "realtime/handoff.hpp"
#include "render/fader.hpp"
#include "source/renderer_factory.hpp"

namespace periphon::engine {

/// A renderer whose gains and ears can change while it runs.
class LiveRenderer {
 public:
  LiveRenderer(const render::Layout& layout, RendererFactory& factory, const Controls& controls);

  const render::Layout& layout() const { return layout_; }
  std::size_t output_channels() const { return spare_.channels(); }
  std::size_t latency_frames() const { return latency_frames_; }

  /// Off the audio thread, one thread at a time.
  void change_ears(RendererFactory& factory) { handoff_.offer(factory.make(layout_)); }

  /// The rest is for the audio thread. `in` is scaled in place.
  void process(render::Planes in, const render::Quaternion& head, render::Planes out) noexcept;
  std::size_t tail_frames() const noexcept { return current_->tail_frames(); }

 private:
  void blend_in_next(render::ConstPlanes in, const render::Quaternion& head,
                     render::Planes out) noexcept;

  const Controls& controls_;
  render::Layout layout_;
  std::unique_ptr<render::Renderer> current_;
  std::size_t latency_frames_;
  render::Fader field_gain_;
  render::Fader head_locked_gain_;
  bool started_ = false;
  Handoff<render::Renderer> handoff_;
  std::unique_ptr<render::Renderer> next_;
  std::size_t warm_up_frames_ = 0;
  render::Fader fade_out_;
  render::Fader fade_in_;
  render::Buffer spare_;
};

/// Follows a gain control. What is set before the first block applies at once.
inline void follow(render::Fader& fader, float gain, bool started) noexcept {
  if (started) {
    fader.fade_to(gain);
  } else {
    fader.jump_to(gain);
  }
}

}  // namespace periphon::engine
