#pragma once

#include "graph/active_list.hpp"
#include "graph/filter_crossfade.hpp"
#include "graph/input_sum.hpp"

namespace periphon::engine {

class LiveScene;

/// Rotates and decodes everything that has one layout. It outlives the inputs that feed it, so a
/// room's tail rings across a seek or from one item into the next.
class LayoutRenderer : public ActiveListMember<LayoutRenderer> {
 public:
  struct Key {
    render::Layout layout;
    /// A scene needs one of its own if its listener is animated, which turns the head further. So
    /// do its reverbs, for a layout of their feeds.
    std::shared_ptr<LiveScene> scene = nullptr;
    std::size_t reverb_order = 0;
    bool operator==(const Key&) const = default;
  };

  LayoutRenderer(const Key& key, std::unique_ptr<render::Renderer> renderer,
                 std::size_t sample_rate_hz, std::size_t block_frames)
      : key_(key),
        input_(key.layout.channels(), block_frames),
        filters_(std::move(renderer), key.layout.channels(), sample_rate_hz, block_frames),
        out_(filters_.renderer().output_channels(), block_frames) {}

  const Key& key() const { return key_; }
  FilterCrossfade& filters() { return filters_; }

  /// The rest is for the audio thread. The block must last until process().
  void feed(const render::Planes& block, const std::optional<render::Quaternion>& turn) noexcept {
    input_.feed(block, Lifetime::whole_block);
    turn_ = turn;
  }

  /// Returns false once it has rung out.
  bool process(const render::ListenerState& listener, const render::Planes& out) noexcept {
    if (!std::exchange(running_, true))
      filters_.resume(turn_ ? std::nullopt : std::optional(listener.head_before));
    quiet_frames_ = input_.fed() ? 0 : quiet_frames_ + out.frames;
    if (turn_) {
      render::ListenerState turned = listener;
      turned.head = *turn_ * listener.head;
      turned.head_before = last_turn_ * listener.head_before;
      last_turn_ = *turn_;
      filters_.process(input_.take(), turned, out);
    } else {
      filters_.process(input_.take(), listener, out);
    }
    running_ = quiet_frames_ <= filters_.renderer().tail_frames() || filters_.has_leaving();
    return running_;
  }

  bool add_to(const render::ListenerState& listener, const render::Planes& out) noexcept {
    const bool ringing = process(listener, out_.planes());
    add(out_.planes(), out);
    return ringing;
  }

  void reset() noexcept {
    filters_.reset();
    running_ = false;
  }

 private:
  Key key_;
  InputSum input_;
  FilterCrossfade filters_;
  render::Buffer out_;
  std::optional<render::Quaternion> turn_;
  render::Quaternion last_turn_;
  bool running_ = false;
  std::size_t quiet_frames_ = 0;
};

}  // namespace periphon::engine
