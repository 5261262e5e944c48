#pragma once

#include <map>
#include <set>

#include "render/renderer.hpp"
#include "source/ear_set.hpp"
#include "source/room.hpp"

namespace periphon::engine {

/// Makes renderers for one target, rate and block size, and keeps the filters or loudspeaker gains
/// for each order. Any thread but the audio thread may call.
class RendererFactory {
 public:
  /// When `hurried`, MagLS stands in for optimised filters that are not cached, until refine().
  RendererFactory(RenderOptions options, std::size_t sample_rate_hz, bool hurried = false);

  /// The part of `offered` that is worth decoding for this target. Designs what it needs, with a
  /// notice if the ears or loudspeakers cannot carry its order.
  render::Layout choose_layout(render::Layout offered);

  /// Quick once choose_layout has seen the layout.
  std::unique_ptr<render::Renderer> make(const render::Layout& layout);

  /// Optimises one order's stand-in. Returns false if there was none, or `keep_going` stopped it.
  bool refine(const std::function<bool()>& keep_going);

  const RenderOptions& options() const { return options_; }
  std::size_t sample_rate_hz() const { return sample_rate_hz_; }
  /// For loudspeakers; otherwise 0.
  std::uint32_t channel_mask() const { return room_ ? room_->wave_mask : 0; }

 private:
  using Filters = std::shared_ptr<const render::PartitionedFilters>;
  using Plan = std::shared_ptr<const render::SpeakerPlan>;

  EarSet& ears();
  Filters partitioned(const render::EarFilters& filters) const;
  Filters filters_for(std::size_t order);
  Plan plan_for(std::optional<std::size_t> order);

  RenderOptions options_;
  std::size_t sample_rate_hz_;
  bool hurried_;
  Filters headphones_;
  std::optional<codecs::SpeakerLayout> room_;
  std::mutex mutex_;  ///< Never held while designing, since the decode thread needs it.
  std::optional<EarSet> ears_;
  std::map<std::size_t, Filters> filters_;
  std::set<std::size_t> unrefined_orders_;
  std::map<std::optional<std::size_t>, Plan> plans_;
};

}  // namespace periphon::engine
