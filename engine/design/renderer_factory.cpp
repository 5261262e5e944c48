#include "design/renderer_factory.hpp"

#include "base/cancellation.hpp"
#include "base/destination.hpp"
#include "base/kernels.hpp"
#include "base/notice_sink.hpp"
#include "base/range_checks.hpp"
#include "design/shared_filters.hpp"
#include "input/level_selection.hpp"
#include "scene/live_scene.hpp"

namespace periphon::engine {
namespace {

constexpr std::size_t default_upmix_order = 5;

render::Target render_target(Target target) {
  switch (target) {
    case Target::binaural:
      return render::Target::binaural;
    case Target::stereo:
      return render::Target::stereo;
    case Target::mono:
      return render::Target::mono;
    case Target::loudspeakers:
      return render::Target::loudspeakers;
    case Target::field:
    case Target::decoded:
      return render::Target::field;
  }
  throw UsageError("the output target is unknown; use a Target value");
}

}  // namespace

void check_options(const RenderOptions& options) {
  check_levels(options.levels);
  if (options.target == Target::loudspeakers) check_layout_name(options.loudspeakers);
  check_block_frames(options.block_frames);
}

RendererFactory::RendererFactory(RenderOptions options, std::size_t sample_rate_hz,
                                 NoticeSink notices, bool optimise_in_background)
    : options_(std::move(options)),
      sample_rate_hz_(sample_rate_hz),
      notices_(std::move(notices)),
      optimise_in_background_(optimise_in_background &&
                              options_.hrtf.method == BinauralMethod::optimised) {
  check_options(options_);
  check_sample_rate(sample_rate_hz);
  const std::size_t taps = options_.hrtf.taps;
  if (taps != 0 &&
      (taps < 128 || taps > 16384 || taps < 2 * render::binaural_latency_frames(sample_rate_hz))) {
    throw UsageError(fmt::format(
        "filters of {} taps are out of range; use 128 to 16384, and at least 2 ms", taps));
  }
  if (options_.target == Target::loudspeakers)
    speaker_layout_ = find_layout(options_.loudspeakers, notices_);
  if (speaker_layout_) speakers_ = speakers_by_channel(*speaker_layout_);
  if (options_.target == Target::stereo) speakers_ = {{30, 0}, {-30, 0}};
  if (options_.target == Target::mono) speakers_ = {{0, 0}};
  if (!options_.hrtf.headphone_filter.empty()) {
    if (options_.target != Target::binaural)
      throw UsageError("a headphone filter goes with binaural output; leave one of them out");
    headphones_ = partitioned(
        load_headphone_filter(options_.hrtf.headphone_filter, sample_rate_hz, notices_));
  }
}

HrtfFilterCache& RendererFactory::filter_cache() {
  const std::lock_guard lock(filter_cache_mutex_);
  if (filter_cache_) return *filter_cache_;
  return filter_cache_.emplace(options_.hrtf, options_.cache_folder, sample_rate_hz_, notices_);
}

RendererFactory::Filters RendererFactory::partitioned(
    const render::BinauralFilters& filters) const {
  return shared_filters(filters, options_.block_frames);
}

RendererFactory::Filters RendererFactory::filters_for(std::size_t order,
                                                      const KeepGoing& keep_going) {
  {
    const std::lock_guard lock(mutex_);
    if (const auto found = filters_.find(order); found != filters_.end()) return found->second;
  }
  auto designed = filter_cache().cached(order, options_.hrtf.method);
  const bool stand_in = !designed && optimise_in_background_;
  if (!designed)
    designed = filter_cache().design(order, stand_in ? BinauralMethod::magls : options_.hrtf.method,
                                     keep_going);
  const Filters filters = partitioned(designed.value());
  const std::lock_guard lock(mutex_);
  if (stand_in) stand_in_orders_.insert(order);
  return filters_.emplace(order, filters).first->second;
}

bool RendererFactory::optimise_next(const KeepGoing& keep_going) {
  std::unique_lock lock(mutex_);
  if (stand_in_orders_.empty()) return false;
  const std::size_t order = stand_in_orders_.extract(stand_in_orders_.begin()).value();
  lock.unlock();
  Filters filters =
      partitioned(filter_cache().design(order, BinauralMethod::optimised, keep_going));
  lock.lock();
  filters_[order].swap(filters);
  lock.unlock();
  return true;
}

RendererFactory::Plan RendererFactory::plan_for(std::optional<std::size_t> order) {
  {
    const std::lock_guard lock(mutex_);
    if (const auto found = plans_.find(order); found != plans_.end()) return found->second;
  }
  auto plan = std::make_shared<const render::SpeakerPlan>(
      plan_speaker_layout(speaker_layout_.value(), order, sample_rate_hz_));
  if (order > plan->field.order) {
    notices_.about(options_.loudspeakers)
        .say(NoticeCode::order_reduced,
             fmt::format("carries order {}, so the field is reduced from order {}",
                         plan->field.order, order.value_or(0)));
  }
  const std::lock_guard lock(mutex_);
  if (order) plans_.emplace(plan->field.order, plan);
  return plans_.emplace(order, plan).first->second;
}

RendererFactory::Plan RendererFactory::plan_for_adm(std::size_t order) {
  return std::make_shared<const render::SpeakerPlan>(
      plan_speaker_layout(speaker_layout_.value(),
                          destination(true).adm_layout->field_decoder(order), sample_rate_hz_));
}

bool RendererFactory::upmixes(const Content& offered) const {
  return options_.upmix && std::ranges::count(offered.link_layouts, 1U, &render::Layout::order) > 0;
}

SubLayouts RendererFactory::sub_layouts_for(const Content& offered,
                                            const render::Layout& whole) const {
  SubLayouts subs{.upmixed = upmixes(offered) && whole.order > 1U};
  const bool is_input = !offered.link_layouts.empty() || (offered.scene && offered.takes_levels);
  if (options_.upmix && !subs.upmixed && is_input) {
    notices_.about(offered.name)
        .say(NoticeCode::not_upmixed,
             options_.target == Target::decoded || upmixes(offered)
                 ? "is not upmixed, since the output holds nothing above first order"
                 : "is not upmixed, since it is not a first-order field; it plays as it is");
  }
  // RFC 8486's downmix has other gains when there is a pair, or no field.
  const bool downmixed = options_.target == Target::stereo || options_.target == Target::mono;
  const bool rendered =
      options_.target == Target::binaural || options_.target == Target::loudspeakers;
  for (render::Layout link : offered.link_layouts) {
    if (subs.upmixed && link.order == 1U) continue;
    link.order = std::min(link.order, whole.order);
    const bool differs =
        downmixed ? link != whole : rendered && link.order && link.order != whole.order;
    if (differs && std::ranges::count(subs.layouts, link) == 0) subs.layouts.push_back(link);
  }
  if (subs.upmixed) subs.layouts.push_back({1});
  return subs;
}

ChosenLayout RendererFactory::choose_layout(const Content& offered, const KeepGoing& keep_going) {
  const render::Layout whole = choose_whole(offered, keep_going);
  const SubLayouts subs = sub_layouts_for(offered, whole);
  for (const render::Layout& sub : subs.layouts) {
    if (speaker_layout_) plan_for(sub.order);
    if (sub.order && options_.target == Target::binaural) filters_for(*sub.order, keep_going);
  }
  return {whole, subs};
}

render::Layout RendererFactory::choose_whole(const Content& offered, const KeepGoing& keep_going) {
  const render::Layout& layout = offered.layout;
  const bool needs_hrtf = layout.order && options_.target == Target::binaural;
  // A set that was named is checked, whether or not this input needs it.
  if (!needs_hrtf && !HrtfSource(options_.hrtf).is_built_in()) filter_cache().check();
  if (options_.target == Target::decoded) return {std::nullopt, offered.channels()};
  if (!layout.order) return layout;
  std::size_t order =
      std::min<std::size_t>(*layout.order, options_.max_order.value_or(render::max_order));
  if (offered.scene && offered.scene->places_sources()) order = options_.max_order.value_or(order);
  if (upmixes(offered)) order = options_.max_order.value_or(std::max(order, default_upmix_order));
  check_order(order);
  if (options_.target == Target::stereo || options_.target == Target::mono)
    order = std::min<std::size_t>(order, 1);
  const bool only_sources = offered.scene ? !offered.scene->has_field() : !offered.speakers.empty();
  if (speaker_layout_ && (!only_sources || speakers_.empty())) {
    const bool adm =
        offered.scene && offered.scene->model().is_adm() && destination(true).is_bs2051();
    order = (adm ? plan_for_adm(order) : plan_for(order))->field.order;
  }
  if (needs_hrtf) filters_for(order, keep_going);
  const render::Layout chosen{order, layout.head_locked_channels};
  prepare_reverbs(offered, chosen, keep_going);
  return chosen;
}

void RendererFactory::prepare_reverbs(const Content& content, const render::Layout& layout,
                                      const KeepGoing& keep_going) {
  if (!content.scene || !layout.order) return;
  for (std::size_t reverb = 0; reverb < content.scene->model().reverbs.size(); ++reverb) {
    throw_if_cancelled(keep_going);
    ReverbDesign& design =
        content.scene->reverb(reverb, *layout.order, sample_rate_hz_, options_.block_frames);
    options_.target == Target::binaural ? design.to_ears(filters_for(*layout.order, keep_going))
                                        : design.to_field();
  }
}

Destination RendererFactory::destination(bool with_panner) {
  std::unique_lock lock(mutex_);
  if (with_panner && !panner_ && !speakers_.empty()) {
    lock.unlock();
    auto panner = panner_over(speakers_);
    auto adm_layout =
        speaker_layout_ ? std::make_shared<const AdmLayout>(speakers_, panner) : nullptr;
    lock.lock();
    panner_ = std::move(panner);
    adm_layout_ = std::move(adm_layout);
  }
  return {options_.target, speakers_, channel_mask() != 0, panner_, adm_layout_};
}

std::size_t RendererFactory::output_channels(const render::Layout& layout) const {
  if (speaker_layout_) return speaker_layout_->channels;
  if (!speakers_.empty()) return speakers_.size();
  return options_.target == Target::binaural ? 2 : layout.channels();
}

std::size_t RendererFactory::latency_frames() const {
  if (options_.target != Target::binaural) return 0;
  return render::binaural_latency_frames(sample_rate_hz_) +
         (headphones_ ? headphones_->latency_frames() : 0);
}

std::unique_ptr<render::Renderer> RendererFactory::make(const render::Layout& layout) {
  const auto& order = layout.order;
  return std::make_unique<render::Renderer>(
      render::RendererSetup{.layout = layout,
                            .target = render_target(options_.target),
                            .block_frames = options_.block_frames,
                            .sample_rate_hz = sample_rate_hz_,
                            .filters = options_.target == Target::binaural && order
                                           ? filters_for(*order, {})
                                           : nullptr,
                            .headphones = headphones_,
                            .speakers = !speaker_layout_              ? nullptr
                                        : layout.adm_decoder && order ? plan_for_adm(*order)
                                                                      : plan_for(order)},
      kernels());
}

std::unique_ptr<render::Renderer> RendererFactory::make_reverbs(LiveScene& scene,
                                                                std::size_t order) {
  render::RendererSetup setup{.layout = {std::nullopt, 0, 0, scene.model().reverbs.size()},
                              .block_frames = options_.block_frames,
                              .sample_rate_hz = sample_rate_hz_,
                              .filters = nullptr,
                              .headphones = headphones_,
                              .speakers = nullptr};
  const Filters hrtf = filters_for(order, {});
  for (std::size_t reverb = 0; reverb < setup.layout.reverb_feeds; ++reverb)
    setup.reverbs.push_back(
        scene.reverb(reverb, order, sample_rate_hz_, options_.block_frames).to_ears(hrtf));
  return std::make_unique<render::Renderer>(setup, kernels());
}

}  // namespace periphon::engine
