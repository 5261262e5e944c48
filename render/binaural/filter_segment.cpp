#include "render/filter_segment.hpp"

#include <bit>
#include <numeric>

#include "render/harmonics.hpp"

namespace periphon::render {
namespace {

/// A step of products reads about this many filters' bins.
constexpr std::size_t product_step_bins = 4096;

bool is_whole_field(std::size_t channels) {
  return channels > 1 && channels == channels_of_order(degree_of(channels) - 1);
}

/// A field's mid channels come first. An odd count is padded with a silent channel.
std::vector<std::size_t> channel_order_for(std::size_t channels) {
  std::vector<std::size_t> order(round_up(channels, 2));
  std::iota(order.begin(), order.end(), 0);
  if (is_whole_field(channels)) {
    std::stable_partition(order.begin(), order.end(),
                          [&](std::size_t acn) { return acn >= channels || mirror_sign(acn) > 0; });
  }
  return order;
}

bool is_symmetric(const BinauralFilters& filters) {
  bool symmetric = filters.outputs == 2 && is_whole_field(filters.channels());
  for (std::size_t acn = 0; symmetric && acn < filters.channels(); ++acn) {
    const float* left = filters.taps[2 * acn];
    symmetric = std::equal(left, left + filters.taps.frames(), filters.taps[2 * acn + 1],
                           [sign = mirror_sign(acn)](float a, float b) { return a == sign * b; });
  }
  return symmetric;
}

}  // namespace

FilterSegment::FilterSegment(const BinauralFilters& filters, const SegmentShape& shape,
                             const Kernels& kernels)
    : kernels_(&kernels),
      shape_(shape),
      outputs_(filters.outputs),
      channel_order_(channel_order_for(filters.channels())),
      fft_(std::max(Fft::min_size, std::bit_ceil(2 * shape.partition_frames)), kernels) {
  if (is_symmetric(filters)) {
    const auto order = degree_of(filters.channels()) - 1;
    const std::size_t sides = order * (order + 1) / 2;
    side_pairs_ = (sides + 1) / 2;
    mid_pairs_ = pairs() - sides / 2;
  }
  // The first segment is worked whole in every block. A step has a half for each kind of partition.
  const std::size_t bins = fft_.size() * filters_per_tile() * shape.partitions;
  product_steps_ =
      shape.first_tap == 0 ? 1 : std::min(tiles() / 2, std::bit_ceil(bins / product_step_bins));
  step_tiles_ = tiles() / product_steps_;
  transform_filters(filters);
}

void FilterSegment::transform_filters(const BinauralFilters& filters) {
  const std::size_t size = fft_.size();
  const std::size_t row_floats = filters_per_tile() * tile_floats();
  first_filters_ = Buffer(outputs_ / 2, tiles() * row_floats);
  later_filters_ = Buffer(outputs_ / 2, tiles() * row_floats * (shape_.partitions - 1));
  Buffer piece(2, size / 2);
  AlignedFloats scratch(2 * size);
  const auto transform = [&](std::size_t couple, std::size_t partition, std::size_t place) {
    const bool side = symmetric() && place >= mid_pairs_;
    const std::size_t pair = !symmetric() ? place / 2
                             : side       ? place - mid_pairs_ + pairs() - side_pairs_
                                          : place;
    const std::size_t output = 2 * couple + (symmetric() ? 0 : place % 2);
    const std::size_t start = shape_.first_tap + partition * shape_.partition_frames;
    const std::size_t count = std::min(shape_.partition_frames, filters.taps.frames() - start);
    silence(piece.planes());
    for (std::size_t part = 0; part < 2; ++part) {
      const std::size_t channel = channel_order_[2 * pair + part];
      if (channel >= filters.channels() || (symmetric() && side != (mirror_sign(channel) < 0)))
        continue;
      const float* taps = filters.taps[channel * outputs_ + output] + start;
      const float gain = (part == 0 ? 0.5F : -0.5F) / static_cast<float>(size);
      for (std::size_t tap = 0; tap < count; ++tap) piece[part][tap] = gain * taps[tap];
    }
    float* row = partition == 0 ? first_filters_[couple]
                                : later_filters_[couple] + (partition - 1) * row_floats;
    fft_.forward({piece[0], piece[1], scratch.data(), row + place * tile_floats(),
                  row_floats * (partition == 0 ? 1 : shape_.partitions - 1)},
                 0, fft_.steps());
  };
  for (std::size_t couple = 0; couple < outputs_ / 2; ++couple) {
    for (std::size_t partition = 0; partition < shape_.partitions; ++partition) {
      for (std::size_t place = 0; place < filters_per_tile(); ++place)
        transform(couple, partition, place);
    }
  }
}

InputHistory::InputHistory(const FilterSegment& segment)
    : segment_(&segment),
      tiles_(segment.tiles(), segment.shape_.partitions * segment.pairs() * segment.tile_floats()),
      scratch_(2 * segment.fft_.size()) {}

void InputHistory::reset() PERIPHON_NONBLOCKING {
  silence(tiles_.planes());
  std::ranges::fill(scratch_, 0.0F);
  newest_ = 0;
}

void InputHistory::swap_contents(InputHistory& other) PERIPHON_NONBLOCKING {
  tiles_.swap(other.tiles_);
  scratch_.swap(other.scratch_);
  std::swap(newest_, other.newest_);
  std::swap(odd_partition_, other.odd_partition_);
}

void InputHistory::transform(const Buffer& input, std::size_t pair, std::size_t first,
                             std::size_t end) PERIPHON_NONBLOCKING {
  const FilterSegment& segment = *segment_;
  if (pair == 0 && first == 0) {
    newest_ = (newest_ == 0 ? segment.shape_.partitions : newest_) - 1;
    odd_partition_ = !odd_partition_;
  }
  segment.fft_.forward(
      {input[segment.channel_order_[2 * pair]], input[segment.channel_order_[2 * pair + 1]],
       scratch_.data(), tiles_[0] + (newest_ * segment.pairs() + pair) * segment.tile_floats(),
       tiles_.planes().stride},
      first, end);
}

SegmentOutput::SegmentOutput(const FilterSegment& segment)
    : segment_(&segment),
      sums_(4 * segment.fft_.size()),
      ahead_(segment.outputs_ / 2, 4 * segment.fft_.size()),
      overlap_(segment.outputs_, segment.partition_frames()) {}

void SegmentOutput::reset() PERIPHON_NONBLOCKING {
  std::ranges::fill(sums_, 0.0F);
  silence(ahead_.planes());
  silence(overlap_.planes());
}

void SegmentOutput::multiply(const InputHistory& history, std::size_t couple, std::size_t first,
                             std::size_t end, bool afresh) PERIPHON_NONBLOCKING {
  const FilterSegment& segment = *segment_;
  const SpectralSum sum{.size = segment.fft_.size(),
                        .pairs = segment.pairs(),
                        .partitions = segment.shape_.partitions,
                        .mid_pairs = segment.mid_pairs_,
                        .side_pairs = segment.side_pairs_,
                        .history = history.tiles_[0],
                        .tile_stride = history.tiles_.planes().stride,
                        .newest = history.newest_,
                        .first_filters = segment.first_filters_[couple],
                        .later_filters = segment.later_filters_[couple],
                        .sums = sums_.data(),
                        .ahead = ahead_[couple]};
  // The halves take turns at the later partitions, so every step costs the same.
  const std::size_t half = segment.step_tiles_ / 2;
  for (std::size_t step = first; step < end; ++step) {
    segment.kernels_->sum_products(sum, 2 * step * half, half, !afresh && history.odd_partition_);
    segment.kernels_->sum_products(sum, (2 * step + 1) * half, half,
                                   !afresh && !history.odd_partition_);
  }
}

void SegmentOutput::finish(std::size_t couple, std::size_t first, std::size_t end,
                           const Planes& out) PERIPHON_NONBLOCKING {
  const Fft& fft = segment_->fft_;
  fft.inverse(sums_.data(), first, end);
  for (std::size_t part = 0; end == fft.steps() && part < 2; ++part) {
    const std::size_t output = 2 * couple + part;
    segment_->kernels_->overlap_add(sums_.data() + part * fft.size(), overlap_[output], out[output],
                                    overlap_.frames());
  }
}

}  // namespace periphon::render
