#include "render/convolver.hpp"

#include <bit>
#include <utility>

namespace periphon::render {

PartitionedFilters::PartitionedFilters(const EarFilters& filters, std::size_t block_frames,
                                       const Kernels& kernels)
    : kernels_(&kernels),
      channels_(filters.channels()),
      block_frames_(block_frames),
      partitions_(round_up(filters.taps.frames(), block_frames) / block_frames),
      latency_frames_(filters.latency_frames),
      fft_(std::max(Fft::min_size, std::bit_ceil(2 * block_frames)), kernels),
      spectra_(partitions_ * pairs() * 4 * fft_.size()) {
  const std::size_t size = fft_.size();
  const std::size_t terms = partitions_ * pairs();
  const std::size_t tile = kernels.tile_floats;
  const float scale = 1.0F / static_cast<float>(size);
  Buffer piece(2, size / 2);
  AlignedFloats spectrum(2 * size);
  for (std::size_t term = 0; term < terms; ++term) {
    const std::size_t start = term / pairs() * block_frames;
    const std::size_t count = std::min(block_frames, filters.taps.frames() - start);
    const std::size_t first_channel = term % pairs() * 2;
    for (std::size_t ear = 0; ear < 2; ++ear) {
      silence(piece.planes());
      for (std::size_t part = 0; part < 2 && first_channel + part < channels_; ++part) {
        const float* taps = filters.taps[2 * (first_channel + part) + ear] + start;
        const float gain = part == 0 ? scale : -scale;
        for (std::size_t tap = 0; tap < count; ++tap) piece[part][tap] = gain * taps[tap];
      }
      fft_.forward(piece[0], piece[1], spectrum.data());
      for (std::size_t bin = 0; bin < size; bin += tile) {
        float* packed = &spectra_[((bin / tile * terms + term) * 2 + ear) * 2 * tile];
        std::copy_n(&spectrum[bin], tile, packed);
        std::copy_n(&spectrum[size + bin], tile, packed + tile);
      }
    }
  }
}

Convolver::Convolver(std::shared_ptr<const PartitionedFilters> filters)
    : filters_(std::move(filters)),
      input_(2 * filters_->pairs(), filters_->fft_.size() / 2),
      ring_(filters_->partitions_ * filters_->pairs(), 2 * filters_->fft_.size()),
      sums_(2, 2 * filters_->fft_.size()),
      overlap_(2, filters_->block_frames_) {}

Planes Convolver::input() {
  return input_.planes().channel_range(0, filters_->channels_).frame_range(0, overlap_.frames());
}

void Convolver::process(Planes ears) {
  const PartitionedFilters& filters = *filters_;
  const std::size_t pairs = filters.pairs();
  newest_ = (newest_ == 0 ? ring_.channels() : newest_) - pairs;
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    filters.fft_.forward(input_[2 * pair], input_[2 * pair + 1], ring_[newest_ + pair]);
  }
  filters.kernels_->sum_products({.size = filters.fft_.size(),
                                  .terms = ring_.channels(),
                                  .first = newest_,
                                  .ring = ring_[0],
                                  .ring_stride = ring_.planes().stride,
                                  .filters = filters.spectra_.data()},
                                 sums_[0], sums_[1]);
  const std::size_t frames = filters.block_frames_;
  for (std::size_t ear = 0; ear < 2; ++ear) {
    float* result = sums_[ear];
    float* overlap = overlap_[ear];
    float* out = ears[ear];
    filters.fft_.inverse_real(result);
    for (std::size_t frame = 0; frame < frames; ++frame)
      out[frame] = result[frame] + overlap[frame];
    std::copy_n(result + frames, frames, overlap);
  }
}

}  // namespace periphon::render
