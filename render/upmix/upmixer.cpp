#include "render/upmixer.hpp"

#include "render/harmonics.hpp"
#include "upmix/wave_analyser.hpp"
#include "upmix/wave_synthesiser.hpp"

namespace periphon::render {

Upmixer::Upmixer(std::size_t order, std::size_t channels, std::size_t sample_rate_hz,
                 const Kernels& kernels)
    : kernels_(kernels), field_channels_(channels_of_order(order)) {
  const Tiling tiling(sample_rate_hz, kernels);
  hop_frames_ = tiling.hop_frames;
  analyser_ = std::make_unique<WaveAnalyser>(tiling, kernels);
  synthesiser_ = std::make_unique<WaveSynthesiser>(order, tiling, kernels);
  memory_frames_ = tiling.window_frames + WaveAnalyser::hops_remembered * hop_frames_;
  recent_ = Buffer(analysed_channels, tiling.window_frames);
  delayed_ = Buffer(channels, tiling.window_frames);
}

Upmixer::~Upmixer() = default;

void Upmixer::process(const Planes& block) PERIPHON_NONBLOCKING {
  for (std::size_t done = 0; done < block.frames;) {
    const std::size_t left = hop_frames_ - place_ % hop_frames_;
    const Planes piece = block.frame_range(done, std::min(left, block.frames - done));
    copy(piece.channel_range(piece.channels - analysed_channels, analysed_channels),
         recent_.planes().frame_range(recent_.frames() - left, piece.frames));
    for (std::size_t channel = 0; channel < piece.channels; ++channel)
      std::swap_ranges(piece[channel], piece[channel] + piece.frames, delayed_[channel] + place_);
    place_ = (place_ + piece.frames) % delayed_.frames();
    done += piece.frames;
    if (piece.frames == left) finish_hop();
  }
}

void Upmixer::finish_hop() PERIPHON_NONBLOCKING {
  const std::size_t size = recent_.frames();
  synthesiser_->set_waves(analyser_->process(recent_.planes(), hop_++));
  for (std::size_t channel = 0; channel < analysed_channels; ++channel)
    std::copy(recent_[channel] + hop_frames_, recent_[channel] + size, recent_[channel]);

  const float* window = synthesiser_->window().data();
  const std::size_t before_wrap = size - place_;
  for (std::size_t first = 0; first < field_channels_; first += 2) {
    const ConstPlanes pair = synthesiser_->channel_pair(first);
    const bool first_order = first < analysed_channels;
    const float sign = first_order ? -1 : 1;
    for (std::size_t index = 0; index < pair.channels; ++index) {
      float* ring =
          delayed_[(first_order ? delayed_.channels() - analysed_channels : 0) + first + index];
      kernels_.add_windowed(pair[index], window, sign, ring + place_, before_wrap);
      kernels_.add_windowed(pair[index] + before_wrap, window + before_wrap, sign, ring,
                            size - before_wrap);
    }
  }
}

void Upmixer::reset(std::int64_t frame) PERIPHON_NONBLOCKING {
  analyser_->reset();
  silence(recent_.planes());
  silence(delayed_.planes());
  hop_ = static_cast<std::uint64_t>(frame) / hop_frames_;
  place_ = static_cast<std::uint64_t>(frame) % hop_frames_;
}

}  // namespace periphon::render
