#pragma once

#include "graph/content_focus.hpp"
#include "graph/level_crossfade.hpp"
#include "input/content.hpp"
#include "render/nonblocking.hpp"
#include "scene/scene_reverbs.hpp"

namespace periphon::engine {

/// What has memory between an input and its renderer: a scene's reverbs, then the levels. Every
/// input with the same content feeds the same one, so none of it starts again at a seek.
class ContentChain : public ActiveListMember<ContentChain> {
 public:
  /// `buses` are those of a scene.
  ContentChain(Content content, const std::optional<Buses>& buses,
               std::unique_ptr<LevelPath> levels, std::size_t sample_rate_hz,
               std::size_t block_frames);

  const Content& content() const { return content_; }
  /// What it is fed: the content's channels, or a scene's buses.
  std::size_t input_channels() const { return input_channels_; }
  bool fits(const Content& other) const;
  LevelCrossfade& levels() { return levels_; }

  /// The rest is for the audio thread.
  void feed(const render::Planes& block, Lifetime lifetime, float applied_gain)
      PERIPHON_NONBLOCKING;
  /// For a scene with a listener node. After a jump in time, the tails glide to the new turn.
  void turn_listener(const render::Quaternion& turn, bool jumped) PERIPHON_NONBLOCKING;
  /// Returns false once it has rung out.
  bool process(const render::ListenerState& listener, ActiveList<LayoutRenderer>& renderers)
      PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

  std::size_t latency_frames() const noexcept { return reverbs_ ? reverbs_->latency_frames() : 0; }
  std::size_t tail_frames() const noexcept {
    return std::max(reverbs_ ? reverbs_->tail_frames() : 0, levels_.path().stage.tail_frames());
  }

 private:
  render::Quaternion next_turn(const render::Quaternion& wanted, std::size_t frames)
      PERIPHON_NONBLOCKING;

  Content content_;
  std::size_t input_channels_;
  InputSum input_;
  ContentFocus focus_;
  std::optional<SceneReverbs> reverbs_;
  LevelCrossfade levels_;
  float applied_gain_ = 1;
  bool running_ = false;
  std::size_t quiet_frames_ = 0;

  std::optional<render::Quaternion> wanted_turn_;
  render::Quaternion turn_;
  render::Quaternion glide_from_;
  std::size_t glide_frames_;
  std::size_t glide_left_frames_ = 0;
};

}  // namespace periphon::engine
