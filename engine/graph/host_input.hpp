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
    const std::size_t channels = block_.channels();
    for (std::size_t channel = 0; channel < channels; ++channel) {
      // Orders that are left out lie between the field and the pair.
      const std::size_t skipped =
          channel + pair_channels_ < channels ? 0 : host_channels_ - channels;
      const float* from = in.channel(channel + skipped, host_channels_, host_frame);
      if (in.planar == nullptr) {
        for (std::size_t frame = 0; frame < frames; ++frame)
          deinterleaved_[frame] = from[frame * host_channels_];
        from = deinterleaved_.data();
      }
      kernels_.copy_finite(from, block_[channel] + block_frame, frames);
    }
  }

 private:
  const render::Kernels& kernels_;
  std::size_t host_channels_;
  std::size_t pair_channels_;
  render::Buffer block_;
  std::vector<float> deinterleaved_;
};

}  // namespace periphon::engine
