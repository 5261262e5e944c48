#include "scene/reverb_design.hpp"

#include "base/kernels.hpp"
#include "base/weak_cache.hpp"

namespace periphon::engine {

std::shared_ptr<ReverbDesign> ReverbDesign::shared(const codecs::Reverb& reverb,
                                                   const Setup& setup) {
  std::vector<double> values{reverb.predelay_seconds};
  for (const auto& band : reverb.bands)
    values.insert(values.end(), {band.hz, band.rt60_seconds, band.dsr_db});
  return WeakCache<std::pair<Setup, std::vector<double>>, ReverbDesign>::shared().find_or_make(
      {setup, values}, [&] { return std::make_shared<ReverbDesign>(reverb, setup); });
}

render::Buffer ReverbDesign::make_tails() const {
  std::vector<render::ReverbBand> bands;
  bands.reserve(reverb_.bands.size());
  for (const auto& band : reverb_.bands) bands.push_back({band.hz, band.rt60_seconds, band.dsr_db});
  return render::diffuse_tails(bands, reverb_.predelay_seconds, setup_.seed, setup_.order,
                               setup_.sample_rate_hz);
}

std::shared_ptr<const render::ReverbFilters> ReverbDesign::to_field() {
  const std::lock_guard lock(mutex_);
  if (!to_field_)
    to_field_ =
        std::make_shared<render::ReverbFilters>(make_tails(), setup_.block_frames, kernels());
  return to_field_;
}

std::shared_ptr<const render::ReverbFilters> ReverbDesign::to_ears(
    const std::shared_ptr<const render::PartitionedFilters>& hrtf) {
  const std::lock_guard lock(mutex_);
  if (hrtf_.lock() == hrtf) return to_ears_;
  if (tails_.channels() == 0) tails_ = make_tails();
  to_ears_ = std::make_shared<render::ReverbFilters>(
      tails_at_ears(tails_, hrtf, setup_.sample_rate_hz), setup_.block_frames, kernels());
  hrtf_ = hrtf;
  return to_ears_;
}

}  // namespace periphon::engine
