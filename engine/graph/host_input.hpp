#pragma once

#include "base/host_audio.hpp"
#include "base/kernels.hpp"
#include "input/content.hpp"

namespace periphon::engine {

/// Gathers a host's PCM into a block. A sample that is not finite becomes silence, as in a file.
class HostInput {
 public:
  /// The host may send higher orders than the content keeps.
  HostInput(std::size_t host_channels, const Content& content, std::size_t block_frames)
      : kernels_(kernels()),
        host_channels_(host_channels),
        pair_channels_(content.scene ? 0 : content.layout.head_locked_channels),
        block_(content.channels(), block_frames),
        deinterleaved_(block_frames) {}

  std::size_t host_channels() const noexcept { return host_channels_; }
  render::Planes block() noexcept { return block_.planes(); }

  /// Real-time safe.
  void read(HostAudio<const float> in, std::size_t host_frame, std::size_t block_frame,
            std::size_t frames) noexcept {
    // Locals, which the calls cannot be thought to change.
    const render::Planes to = block_.planes().frame_range(block_frame, frames);
    const auto copy_finite = kernels_.copy_finite;
    // Orders that are left out lie between the field and the pair.
    const std::size_t first_of_pair = to.channels - pair_channels_;
    const std::size_t left_out = host_channels_ - to.channels;
    for (std::size_t channel = 0; channel < to.channels; ++channel) {
      const std::size_t own = channel < first_of_pair ? channel : channel + left_out;
      copy_finite(in.planar != nullptr ? in.planar[own] + host_frame
                                       : deinterleave(in, own, host_frame, frames),
                  to[channel], frames);
    }
  }

 private:
  const float* deinterleave(HostAudio<const float> in, std::size_t channel, std::size_t host_frame,
                            std::size_t frames) noexcept {
    const float* from = in.channel(channel, host_channels_, host_frame);
    for (std::size_t frame = 0; frame < frames; ++frame)
      deinterleaved_[frame] = from[frame * host_channels_];
    return deinterleaved_.data();
  }

  const render::Kernels& kernels_;
  std::size_t host_channels_;
  std::size_t pair_channels_;
  render::Buffer block_;
  std::vector<float> deinterleaved_;
};

}  // namespace periphon::engine
