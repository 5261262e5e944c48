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
  ContentFocus(const Content& content, std::size_t block_frames) : whole_(content.layout) {
    if (content.scene || !content.layout.order) return;
    if (content.speakers.empty()) {
      field_.emplace(*content.layout.order, block_frames, kernels());
    }
    std::size_t first = whole_.channels() + content.speakers_beside.size();
    for (const render::Layout& sub : content.subs.layouts) {
      if (sub.order)
        subs_.push_back({first, sub.field_channels(), {*sub.order, block_frames, kernels()}});
      first += sub.channels();
    }
    add_speakers(content.speakers, 0);
    add_speakers(content.speakers_beside, whole_.channels());
  }

  void process(const render::Planes& block, const render::FocusCone& cone) noexcept {
    // Each share is focused at its own order, and so stays within it.
    for (const SubField& sub : subs_) subtract(block.channel_range(sub.first, sub.channels), block);
    if (field_) field_->process(block.channel_range(0, whole_.field_channels()), cone);
    for (SubField& sub : subs_) {
      sub.focus.process(block.channel_range(sub.first, sub.channels), cone);
      add(block.channel_range(sub.first, sub.channels), block);
    }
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
    for (SubField& sub : subs_) sub.focus.reset();
    for (Speaker& speaker : speakers_) speaker.gain.reset();
  }

 private:
  struct Speaker {
    std::size_t channel;
    render::Vector towards;
    std::optional<float> gain = std::nullopt;
  };

  struct SubField {
    std::size_t first;
    std::size_t channels;
    render::FieldFocus focus;
  };

  void add_speakers(const std::vector<codecs::Speaker>& speakers, std::size_t first_channel) {
    for (std::size_t index = 0; index < speakers.size(); ++index) {
      if (!speakers[index].low_frequency)
        speakers_.push_back({first_channel + index, towards(speakers[index])});
    }
  }

  render::Layout whole_;
  std::optional<render::FieldFocus> field_;
  std::vector<SubField> subs_;
  std::vector<Speaker> speakers_;
};

}  // namespace periphon::engine
