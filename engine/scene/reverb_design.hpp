#pragma once

#include <mutex>
#include <tuple>

#include "codecs/scene.hpp"
#include "render/reverb.hpp"

namespace periphon::engine {

/// One reverb's filters, which are slow to make and large. Any thread but the audio thread may
/// call.
class ReverbDesign {
 public:
  struct Setup {
    std::size_t seed;
    std::size_t order;
    std::size_t sample_rate_hz;
    std::size_t block_frames;
    bool operator<(const Setup& other) const {
      return std::tie(seed, order, sample_rate_hz, block_frames) <
             std::tie(other.seed, other.order, other.sample_rate_hz, other.block_frames);
    }
  };

  /// The process's one for that reverb and setup, so that many listeners can share a room.
  static std::shared_ptr<ReverbDesign> shared(const codecs::Reverb& reverb, const Setup& setup);
  ReverbDesign(codecs::Reverb reverb, const Setup& setup)
      : reverb_(std::move(reverb)), setup_(setup) {}

  std::shared_ptr<const render::ReverbFilters> to_field();
  std::shared_ptr<const render::ReverbFilters> to_ears(
      const std::shared_ptr<const render::PartitionedFilters>& hrtf);

 private:
  render::Buffer make_tails() const;

  codecs::Reverb reverb_;
  Setup setup_;
  std::mutex mutex_;
  std::shared_ptr<const render::ReverbFilters> to_field_;
  render::Buffer tails_;  ///< Kept for the next HRTF set.
  std::shared_ptr<const render::ReverbFilters> to_ears_;
  std::weak_ptr<const render::PartitionedFilters> hrtf_;  ///< The one in `to_ears_`.
};

}  // namespace periphon::engine
