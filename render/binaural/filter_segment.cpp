#include "render/filter_segment.hpp"

#include <bit>

namespace periphon::render {

FilterSegment::FilterSegment(const BinauralFilters& filters, const SegmentShape& shape,
                             const Kernels& kernels)
    : kernels_(&kernels),
      shape_(shape),
      pairs_((filters.channels() + 1) / 2),
      fft_(std::max(Fft::min_size, std::bit_ceil(2 * shape.partition_frames)), kernels),
      spectra_(terms() * 4 * fft_.size()) {
  const std::size_t size = fft_.size();
  const std::size_t tile = kernels.tile_floats;
  const float scale = 1.0F / static_cast<float>(size);
  Buffer piece(2, size / 2);
  AlignedFloats spectrum(2 * size);
  for (std::size_t term = 0; term < terms(); ++term) {
    const std::size_t start = shape.first_tap + term / pairs_ * shape.partition_frames;
    const std::size_t count = std::min(shape.partition_frames, filters.taps.frames() - start);
    const std::size_t first_channel = term % pairs_ * 2;
    for (std::size_t ear = 0; ear < 2; ++ear) {
      silence(piece.planes());
      for (std::size_t part = 0; part < 2 && first_channel + part < filters.channels(); ++part) {
        const float* taps = filters.taps[2 * (first_channel + part) + ear] + start;
        const float gain = part == 0 ? scale : -scale;
        for (std::size_t tap = 0; tap < count; ++tap) piece[part][tap] = gain * taps[tap];
      }
      fft_.forward(piece[0], piece[1], spectrum.data());
      for (std::size_t bin = 0; bin < size; bin += tile) {
        float* packed = &spectra_[((bin / tile * terms() + term) * 2 + ear) * 2 * tile];
        std::copy_n(&spectrum[bin], tile, packed);
        std::copy_n(&spectrum[size + bin], tile, packed + tile);
      }
    }
  }
}

InputHistory::InputHistory(const FilterSegment& segment)
    : segment_(&segment), ring_(segment.terms(), 2 * segment.fft_.size()) {}

void InputHistory::reset() PERIPHON_NONBLOCKING {
  silence(ring_.planes());
  newest_ = 0;
}

void InputHistory::swap_contents(InputHistory& other) PERIPHON_NONBLOCKING {
  ring_.swap(other.ring_);
  std::swap(newest_, other.newest_);
}

void InputHistory::transform(const Buffer& input, std::size_t pair) PERIPHON_NONBLOCKING {
  if (pair == 0) newest_ = (newest_ == 0 ? ring_.channels() : newest_) - segment_->pairs();
  segment_->fft_.forward(input[2 * pair], input[2 * pair + 1], ring_[newest_ + pair]);
}

SegmentOutput::SegmentOutput(const FilterSegment& segment)
    : segment_(&segment),
      sums_(2, 2 * segment.fft_.size()),
      overlap_(2, segment.partition_frames()) {}

void SegmentOutput::reset() PERIPHON_NONBLOCKING {
  silence(sums_.planes());
  silence(overlap_.planes());
}

void SegmentOutput::multiply(const InputHistory& history, std::size_t first_tile, std::size_t tiles)
    PERIPHON_NONBLOCKING {
  const Kernels& kernels = *segment_->kernels_;
  kernels.sum_products({.size = segment_->fft_.size(),
                        .first_bin = first_tile * kernels.tile_floats,
                        .end_bin = (first_tile + tiles) * kernels.tile_floats,
                        .terms = history.ring_.channels(),
                        .first = history.newest_,
                        .ring = history.ring_[0],
                        .ring_stride = history.ring_.planes().stride,
                        .filters = segment_->spectra_.data()},
                       sums_[0], sums_[1]);
}

void SegmentOutput::finish(std::size_t ear, float* out) PERIPHON_NONBLOCKING {
  segment_->fft_.inverse_real(sums_[ear]);
  segment_->kernels_->overlap_add(sums_[ear], overlap_[ear], out, overlap_.frames());
}

}  // namespace periphon::render
