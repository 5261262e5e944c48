#pragma once

#include "base/destination.hpp"
#include "base/kernels.hpp"
#include "input/content.hpp"
#include "render/field_focus.hpp"

namespace periphon::engine {

/// The focus on a field or a loudspeaker track. A scene's mixer applies its own. All but the
/// constructor is real-time safe.
class ContentFocus {
 public:
  ContentFocus(const Content& content, std::size_t block_frames) {
    if (content.scene || !content.layout.order) return;
    if (content.speakers.empty()) {
      field_.emplace(*content.layout.order, block_frames, kernels());
      field_channels_ = content.layout.field_channels();
    }
    for (std::size_t channel = 0; channel < content.speakers.size(); ++channel) {
      if (!content.speakers[channel].low_frequency)
        speakers_.push_back({channel, towards(content.speakers[channel])});
    }
  }

  void process(const render::Planes& block, const render::FocusCone& cone) noexcept {
    if (field_) field_->process(block.channel_range(0, field_channels_), cone);
    for (Speaker& speaker : speakers_) {
      const auto to = static_cast<float>(cone.gain_towards(speaker.towards));
      const float from = std::exchange(speaker.gain, to).value_or(to);
      const float rise = (to - from) / static_cast<float>(block.frames);
      for (std::size_t frame = 0; (from != 1 || to != 1) && frame < block.frames; ++frame)
        block[speaker.channel][frame] *= from + rise * static_cast<float>(frame + 1);
    }
  }

  /// The next block starts at its own cone.
  void reset() noexcept {
    if (field_) field_->reset();
    for (Speaker& speaker : speakers_) speaker.gain.reset();
  }

 private:
  struct Speaker {
    std::size_t channel;
    render::Vector towards;
    std::optional<float> gain = std::nullopt;
  };

  std::optional<render::FieldFocus> field_;
  std::size_t field_channels_ = 0;
  std::vector<Speaker> speakers_;
};

}  // namespace periphon::engine
