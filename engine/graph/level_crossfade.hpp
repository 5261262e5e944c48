#pragma once

#include "graph/layout_renderer.hpp"
#include "render/channel_stage.hpp"
#include "render/nonblocking.hpp"

namespace periphon::engine {

/// One choice of downmix and DRC for one content, and the renderers for the channels that it gives.
struct LevelPath {
  render::ChannelStage stage;
  /// Each takes the next channels: the whole layout, then its reverb feeds or its SubLayouts.
  std::vector<std::shared_ptr<LayoutRenderer>> renderers;
  bool has_sub_layouts = false;
};

/// Applies the downmix and DRC. A change is cross-faded here, ahead of the filters, so it waits for
/// no tail; and a compressor that both choices use keeps its state.
class LevelCrossfade {
 public:
  LevelCrossfade(std::unique_ptr<LevelPath> first, std::size_t input_channels,
                 std::size_t sample_rate_hz, std::size_t block_frames);

  /// These two are for any thread but the audio thread.
  void offer(std::unique_ptr<LevelPath> path) { handoff_.offer(std::move(path)); }
  void collect() { handoff_.collect(); }

  /// The rest is for the audio thread.
  struct Block {
    render::Planes audio;  ///< It may be overwritten, and must last until the renderers have run.
    render::Quaternion head;
    std::optional<render::Quaternion> listener_turn;  ///< The scene's, which `head` includes.
    float applied_gain = 1;                           ///< See render::Compressor.
  };
  void process(const Block& block, ActiveList<LayoutRenderer>& renderers) PERIPHON_NONBLOCKING;
  /// After it has rung out, when a change needs no fade.
  void resume() PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

  const LevelPath& path() const noexcept { return *current_; }
  bool fading() const noexcept { return old_ != nullptr; }

 private:
  bool take_offer() PERIPHON_NONBLOCKING;

  Handoff<LevelPath> handoff_;
  HeldByAudioThread<LevelPath> current_;
  HeldByAudioThread<LevelPath> old_;
  render::Fader fade_in_;
  render::Fader fade_out_;
  render::Buffer old_in_;
};

}  // namespace periphon::engine
