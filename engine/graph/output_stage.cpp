#include "graph/output_stage.hpp"

#include "base/frames.hpp"
#include "base/kernels.hpp"

namespace periphon::engine {

OutputStage::OutputStage(const Setup& setup, std::size_t sample_rate_hz, std::size_t block_frames)
    : kernels_(&kernels()),
      setup_(setup),
      gain_(setup.gain, render::gain_fade_frames(sample_rate_hz)),
      mute_(1, frames_in(transport_fade_seconds, sample_rate_hz)),
      peak_decay_(static_cast<float>(std::pow(0.1, seconds_in(block_frames, sample_rate_hz)))) {
  if (setup.limit) limiter_.emplace(setup.channels, sample_rate_hz, block_frames);
}

void OutputStage::process(const render::Planes& block, float master_gain, bool after_silence)
    PERIPHON_NONBLOCKING {
  gain_.follow(setup_.gain * master_gain, !after_silence);
  gain_.process(block);
  if (limiter_) {
    const float gain = limiter_->process(block);
    meters_.lowest_limiter_gain = std::min(meters_.lowest_limiter_gain, gain);
    meters_.limited_blocks += gain < 1 ? 1 : 0;
  }
  mute_.fade_to(muted_.load(std::memory_order_relaxed) ? 0 : 1);
  mute_.process(block);
  if (setup_.meter_peaks) meter(block);
}

void OutputStage::meter(const render::ConstPlanes& block) PERIPHON_NONBLOCKING {
  meters_.peak *= peak_decay_;
  for (std::size_t channel = 0; channel < std::max<std::size_t>(2, block.channels); ++channel) {
    const float peak = kernels_->peak(block[channel % block.channels], block.frames);
    meters_.peak = std::max(meters_.peak, peak);
    if (channel < 2)
      meters_.first_peaks[channel] = std::max(meters_.first_peaks[channel] * peak_decay_, peak);
  }
}

void OutputStage::reset() PERIPHON_NONBLOCKING {
  if (limiter_) limiter_->reset();
  mute_.jump_to(1);
  meters_ = {};
}

}  // namespace periphon::engine
