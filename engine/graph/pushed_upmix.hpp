#pragma once

#include "base/kernels.hpp"
#include "input/content.hpp"
#include "render/upmixer.hpp"

namespace periphon::engine {

/// Upmixes a host's blocks as they come, which delays them. All but the constructor is real-time
/// safe.
class PushedUpmix {
 public:
  PushedUpmix(const Content& content, std::size_t sample_rate_hz, std::size_t block_frames)
      : field_channels_(content.layout.field_channels()),
        upmixer_(content.layout.order.value_or(0), content.channels(), sample_rate_hz, kernels()),
        block_(content.channels(), block_frames) {}

  std::size_t latency_frames() const noexcept { return upmixer_.latency_frames(); }
  void reset() noexcept { upmixer_.reset(0); }

  /// From first order and any pair to the content's channels.
  render::Planes process(const render::ConstPlanes& in) noexcept {
    constexpr std::size_t first_order = render::Upmixer::analysed_channels;
    const render::Planes out = block_.planes();
    const std::size_t pair = in.channels - first_order;
    copy(in.channel_range(0, first_order), out);
    silence(out.channel_range(first_order, field_channels_ - first_order));
    copy(in.channel_range(first_order, pair), out.channel_range(field_channels_, pair));
    copy(in.channel_range(0, first_order), out.channel_range(field_channels_ + pair, first_order));
    upmixer_.process(out);
    return out;
  }

 private:
  std::size_t field_channels_;
  render::Upmixer upmixer_;
  render::Buffer block_;
};

}  // namespace periphon::engine
