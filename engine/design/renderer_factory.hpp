#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <set>

#include "design/hrtf_filter_cache.hpp"
#include "design/speaker_layout.hpp"
#include "input/channel_plan.hpp"
#include "render/renderer.hpp"

namespace periphon::engine {

/// Throws UsageError.
void check_options(const RenderOptions& options);

/// Makes renderers for one target, rate and block size, and keeps the filters or loudspeaker gains
/// for each order. Any thread but the audio thread may call.
class RendererFactory {
 public:
  /// When `hurried`, MagLS stands in for optimised filters that are not cached, until refine().
  RendererFactory(RenderOptions options, std::size_t sample_rate_hz, bool hurried = false);

  /// The part of `offered` that is worth decoding for this target. Designs what it needs, with a
  /// notice if the ears or loudspeakers cannot carry its order.
  render::Layout choose_layout(const Content& offered);

  /// Quick once choose_layout has seen the content. Throws UsageError if the levels name something
  /// that it lacks.
  std::unique_ptr<render::Renderer> make(const Content& content) { return make(content, levels()); }
  std::unique_ptr<render::Renderer> make(const Content& content, const Levels& levels);

  /// What those levels do to it, with their notices. Throws as make() does.
  LevelSelection selection(const Content& content, const Levels& levels) const;
  /// Puts the content's name before a notice.
  NoticeHandler notices_about(const Content& content) const;

  /// Optimises one order's stand-in. Returns false if there was none, or `keep_going` stopped it.
  bool refine(const std::function<bool()>& keep_going);

  Levels levels() const;
  /// For renderers made from now on.
  void set_levels(const Levels& levels);

  /// As they were given, levels included.
  const RenderOptions& options() const { return options_; }
  std::size_t sample_rate_hz() const { return sample_rate_hz_; }
  /// For loudspeakers; otherwise 0.
  std::uint32_t channel_mask() const { return room_ ? room_->wave_mask : 0; }
  /// See Destination.
  const std::vector<codecs::Speaker>& output_speakers() const { return speakers_; }

 private:
  using Filters = std::shared_ptr<const render::PartitionedFilters>;
  using Plan = std::shared_ptr<const render::SpeakerPlan>;

  HrtfFilterCache& ears();
  Filters partitioned(const render::EarFilters& filters) const;
  Filters filters_for(std::size_t order);
  Plan plan_for(std::optional<std::size_t> order);
  Destination destination(bool with_panner);

  RenderOptions options_;
  std::size_t sample_rate_hz_;
  bool hurried_;
  Filters headphones_;
  std::optional<codecs::SpeakerLayout> room_;
  std::vector<codecs::Speaker> speakers_;

  mutable std::mutex mutex_;  ///< Never held while designing, since the decode thread needs it.
  Levels levels_;
  std::optional<HrtfFilterCache> ears_;
  std::map<std::size_t, Filters> filters_;
  std::set<std::size_t> unrefined_orders_;
  std::map<std::optional<std::size_t>, Plan> plans_;
  std::shared_ptr<const render::SourcePanner> panner_;
};

}  // namespace periphon::engine
