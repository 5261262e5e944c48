#pragma once

#include <array>

#include "base/handoff.hpp"
#include "render/nonblocking.hpp"
#include "render/renderer.hpp"

namespace periphon::engine {

/// A renderer whose filters can change while it runs.
///
/// New filters with the same partitions take over the input history, so even a room's tail changes.
/// Others have no history to use. For those the input is cross-faded, and the old filters ring on
/// until the new ones have filled.
class FilterCrossfade {
 public:
  FilterCrossfade(std::unique_ptr<render::Renderer> first, std::size_t input_channels,
                  std::size_t sample_rate_hz, std::size_t block_frames);

  /// These two are for any thread but the audio thread. The layout and target must be the same.
  void offer(std::unique_ptr<render::Renderer> renderer) { handoff_.offer(std::move(renderer)); }
  void collect() { handoff_.collect(); }

  /// The rest is for the audio thread. `in` may be overwritten.
  void process(const render::Planes& in, const render::ListenerState& listener,
               const render::Planes& out) PERIPHON_NONBLOCKING;
  /// After it has rung out, when new filters need no fade. See render::Renderer::resume.
  void resume(const std::optional<render::Quaternion>& head_before) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

  const render::Renderer& renderer() const noexcept { return *current_.renderer; }
  /// Whether filters that have been replaced still sound.
  bool has_leaving() const noexcept { return leaving_[0].renderer != nullptr; }

 private:
  struct Path {
    HeldByAudioThread<render::Renderer> renderer;
    HeldByAudioThread<render::Renderer> taken_over;  ///< Fading out inside `renderer`.
    render::Fader in;
    render::Fader out;
    /// Before its input fades. It lines the two fades up at the output, if the latencies differ.
    std::size_t wait_frames = 0;

    std::size_t ring_frames = 0;  ///< For one that leaves: before its output fades.
  };

  Path path_of(HeldByAudioThread<render::Renderer> renderer) const PERIPHON_NONBLOCKING;
  bool ready_for_change() PERIPHON_NONBLOCKING;
  void change_to(HeldByAudioThread<render::Renderer> next, const render::Quaternion& head_before)
      PERIPHON_NONBLOCKING;
  void run(Path& path, const render::Planes& in, const render::ListenerState& listener,
           const render::Planes& out) PERIPHON_NONBLOCKING;
  void add_leaving(const render::ConstPlanes& in, const render::ListenerState& listener)
      PERIPHON_NONBLOCKING;
  void let_go(Path& path) PERIPHON_NONBLOCKING;

  std::size_t fade_frames_;
  Handoff<render::Renderer> handoff_;
  Path current_;
  std::array<Path, 2> leaving_;  ///< The newest first.
  render::Buffer leaving_in_;
  render::Buffer leaving_out_;
  render::Buffer leaving_sum_;
};

}  // namespace periphon::engine
