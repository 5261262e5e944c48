#include "render/point_mixer.hpp"

#include "render/harmonics.hpp"

namespace periphon::render {

PointMixer::PointMixer(std::size_t order, std::size_t sends, std::size_t block_frames,
                       const Kernels& kernels)
    : kernels_(&kernels),
      order_(order),
      tables_(Harmonics(order).tables()),
      points_(6, 2 * capacity),
      gains_(channels_of_order(order) + sends, 2 * capacity),
      spare_(capacity, block_frames) {}

void PointMixer::flush() PERIPHON_NONBLOCKING {
  if (count_ == 0) return;
  for (const std::size_t column : {std::size_t{0}, capacity}) {
    kernels_->harmonics({order_, tables_.data(), tables_.data() + order_ + 1},
                        points_.planes().frame_range(column, count_),
                        gains_.planes().frame_range(column, count_));
    std::copy_n(points_[4] + column, count_, gains_[0] + column);
    for (std::size_t source = column; source < column + count_; ++source) {
      if (const float angle = points_[5][source]; angle > 0)
        spread_over_cap(angle, order_, gains_[0] + source, gains_.planes().stride);
    }
  }
  const auto spread = [&](const float* from, const Planes& out) {
    kernels_->spread_batch({count_, signals_.data(), from, from + capacity, gains_.planes().stride},
                           out);
  };
  spread(gains_[0], field_);
  if (sends_.channels > 0) spread(gains_[field_.channels], sends_);
  count_ = 0;
}

}  // namespace periphon::render
