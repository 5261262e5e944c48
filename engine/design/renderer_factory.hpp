#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <set>

#include "base/destination.hpp"
#include "design/hrtf_filter_cache.hpp"
#include "design/speaker_layout.hpp"
#include "input/content.hpp"
#include "render/renderer.hpp"

namespace periphon::engine {

/// Throws UsageError.
void check_options(const RenderOptions& options);

/// Makes renderers for one target, rate and block size, and keeps the filters or loudspeaker gains
/// for each order. Any thread but the audio thread may call.
class RendererFactory {
 public:
  /// With `optimise_in_background`, MagLS stands in for optimised filters that are not cached,
  /// until optimise_next().
  RendererFactory(RenderOptions options, std::size_t sample_rate_hz, NoticeSink notices,
                  bool optimise_in_background = false);

  /// The part of `offered` that is worth decoding for this target. Designs what it needs, with a
  /// notice if the HRTF set or the loudspeakers cannot carry its order. Throws Cancelled if
  /// `keep_going` stops it.
  ChosenLayout choose_layout(const Content& offered, const KeepGoing& keep_going);
  /// For a layout that is fixed already. It designs nothing.
  SubLayouts sub_layouts_for(const Content& offered, const render::Layout& whole) const;

  /// The same for content whose layout is fixed: it builds a scene's reverbs.
  void prepare_reverbs(const Content& content, const render::Layout& layout,
                       const KeepGoing& keep_going);

  /// Designs nothing, once choose_layout has seen the content.
  std::unique_ptr<render::Renderer> make(const render::Layout& layout);
  /// For binaural output: from a scene's reverb feeds to the ears, as if through a field of that
  /// order.
  std::unique_ptr<render::Renderer> make_reverbs(LiveScene& scene, std::size_t order);
  std::size_t output_channels(const render::Layout& layout) const;
  /// The same for every layout.
  std::size_t latency_frames() const;

  /// A panner takes time to build, so it is left out unless asked for.
  Destination destination(bool with_panner);

  /// Optimises one order's stand-in, and returns false if there was none. Throws Cancelled.
  bool optimise_next(const KeepGoing& keep_going);

  const RenderOptions& options() const { return options_; }
  std::size_t sample_rate_hz() const { return sample_rate_hz_; }
  /// For loudspeakers; otherwise 0.
  std::uint32_t channel_mask() const { return speaker_layout_ ? speaker_layout_->wave_mask : 0; }
  /// See Destination.
  const std::vector<codecs::Speaker>& output_speakers() const { return speakers_; }

 private:
  using Filters = std::shared_ptr<const render::PartitionedFilters>;
  using Plan = std::shared_ptr<const render::SpeakerPlan>;

  render::Layout choose_whole(const Content& offered, const KeepGoing& keep_going);
  bool upmixes(const Content& offered) const;
  HrtfFilterCache& filter_cache();
  Filters partitioned(const render::BinauralFilters& filters) const;
  Filters filters_for(std::size_t order, const KeepGoing& keep_going);
  Plan plan_for(std::optional<std::size_t> order);
  Plan plan_for_adm(std::size_t order);

  RenderOptions options_;
  std::size_t sample_rate_hz_;
  NoticeSink notices_;
  bool optimise_in_background_;
  Filters headphones_;
  std::optional<codecs::SpeakerLayout> speaker_layout_;
  std::vector<codecs::Speaker> speakers_;
  std::mutex filter_cache_mutex_;
  std::optional<HrtfFilterCache> filter_cache_;

  std::mutex mutex_;  ///< Held only to look up or store, since the decode thread needs it.
  std::map<std::size_t, Filters> filters_;
  std::set<std::size_t> stand_in_orders_;
  std::map<std::optional<std::size_t>, Plan> plans_;
  std::shared_ptr<const render::SourcePanner> panner_;
  std::shared_ptr<const AdmLayout> adm_layout_;
};

}  // namespace periphon::engine
