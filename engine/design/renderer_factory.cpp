#include "design/renderer_factory.hpp"

#include "base/destination.hpp"
#include "base/kernels.hpp"
#include "base/notice_sink.hpp"
#include "base/range_checks.hpp"
#include "scene/live_scene.hpp"
#include "scene/scene_stage.hpp"

namespace periphon::engine {
namespace {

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
  throw UsageError("the output target is not one that exists");
}

}  // namespace

void check_options(const RenderOptions& options) {
  check_levels(options.levels);
  if (options.target == Target::loudspeakers) check_layout_name(options.loudspeakers);
  check_block_frames(options.block_frames);
}

RendererFactory::RendererFactory(RenderOptions options, std::size_t sample_rate_hz, bool hurried)
    : options_(std::move(options)),
      sample_rate_hz_(sample_rate_hz),
      hurried_(hurried && options_.hrtf.method == BinauralMethod::optimised),
      levels_(options_.levels) {
  check_options(options_);
  check_sample_rate(sample_rate_hz);
  const std::size_t taps = options_.hrtf.taps;
  if (taps != 0 &&
      (taps < 128 || taps > 16384 || taps < 2 * render::binaural_latency_frames(sample_rate_hz))) {
    throw UsageError(fmt::format(
        "filters of {} taps are out of range; use 128 to 16384, and at least 2 ms", taps));
  }
  if (options_.target == Target::loudspeakers)
    room_ = find_layout(options_.loudspeakers, options_.on_notice);
  if (room_) speakers_ = speakers_by_channel(*room_);
  if (options_.target == Target::stereo) speakers_ = {{30, 0}, {-30, 0}};
  if (options_.target == Target::mono) speakers_ = {{0, 0}};
  if (!options_.hrtf.headphone_filter.empty()) {
    if (options_.target != Target::binaural)
      throw UsageError("a headphone filter goes with binaural output; leave one of them out");
    headphones_ = partitioned(
        load_headphone_filter(options_.hrtf.headphone_filter, sample_rate_hz, options_.on_notice));
  }
}

HrtfFilterCache& RendererFactory::ears() {
  const std::lock_guard lock(mutex_);
  return ears_ ? *ears_ : ears_.emplace(options_.hrtf, sample_rate_hz_, options_.on_notice);
}

RendererFactory::Filters RendererFactory::partitioned(const render::EarFilters& filters) const {
  return std::make_shared<render::PartitionedFilters>(filters, options_.block_frames, kernels());
}

RendererFactory::Filters RendererFactory::filters_for(std::size_t order) {
  {
    const std::lock_guard lock(mutex_);
    if (const auto found = filters_.find(order); found != filters_.end()) return found->second;
  }
  auto designed = ears().cached(order, options_.hrtf.method);
  const bool stand_in = !designed && hurried_;
  if (!designed)
    designed = ears().design(order, stand_in ? BinauralMethod::magls : options_.hrtf.method);
  const Filters filters = partitioned(designed.value());
  const std::lock_guard lock(mutex_);
  if (stand_in) unrefined_orders_.insert(order);
  return filters_.emplace(order, filters).first->second;
}

bool RendererFactory::refine(const std::function<bool()>& keep_going) {
  std::unique_lock lock(mutex_);
  if (unrefined_orders_.empty()) return false;
  const std::size_t order = unrefined_orders_.extract(unrefined_orders_.begin()).value();
  lock.unlock();
  const auto designed = ears().design(order, BinauralMethod::optimised, keep_going);
  if (!designed) return false;
  Filters filters = partitioned(*designed);
  lock.lock();
  filters_[order] = std::move(filters);
  return true;
}

RendererFactory::Plan RendererFactory::plan_for(std::optional<std::size_t> order) {
  {
    const std::lock_guard lock(mutex_);
    if (const auto found = plans_.find(order); found != plans_.end()) return found->second;
  }
  auto plan =
      std::make_shared<const render::SpeakerPlan>(plan_room(room_.value(), order, sample_rate_hz_));
  if (order > plan->field.order && options_.on_notice) {
    options_.on_notice(fmt::format("{}: carries order {}, so the field is reduced from order {}",
                                   options_.loudspeakers, plan->field.order, order.value_or(0)));
  }
  const std::lock_guard lock(mutex_);
  if (order) plans_.emplace(plan->field.order, plan);
  return plans_.emplace(order, plan).first->second;
}

render::Layout RendererFactory::choose_layout(const Content& offered) {
  const render::Layout& layout = offered.layout;
  const bool needs_ears = layout.order && options_.target == Target::binaural;
  // A set that was named is checked, whether or not this input needs it.
  if (!needs_ears && !options_.hrtf.sofa.empty()) ears().check();
  if (options_.target == Target::decoded) return {std::nullopt, offered.channels()};
  if (!layout.order) return layout;
  std::size_t order =
      std::min<std::size_t>(*layout.order, options_.max_order.value_or(render::max_order));
  if (offered.scene && offered.scene->places_sources()) order = options_.max_order.value_or(order);
  check_order(order);
  if (options_.target == Target::stereo || options_.target == Target::mono)
    order = std::min<std::size_t>(order, 1);
  const bool only_sources = offered.scene ? !offered.scene->has_field() : !offered.speakers.empty();
  if (room_ && (!only_sources || speakers_.empty())) order = plan_for(order)->field.order;
  if (needs_ears) filters_for(order);
  return {order, layout.head_locked_channels};
}

Levels RendererFactory::levels() const {
  const std::lock_guard lock(mutex_);
  return levels_;
}

void RendererFactory::set_levels(const Levels& levels) {
  const std::lock_guard lock(mutex_);
  levels_ = levels;
}

NoticeHandler RendererFactory::notices_about(const Content& content) const {
  return reporter_for(content.name, options_.on_notice).on_notice;
}

LevelSelection RendererFactory::selection(const Content& content, const Levels& levels) const {
  check_levels(levels);
  LevelSelection selection = select_levels(content, levels, speakers_);
  const NoticeHandler say = notices_about(content);
  for (const std::string& notice : selection.notices) say(notice);
  return selection;
}

Destination RendererFactory::destination(bool with_panner) {
  const std::lock_guard lock(mutex_);
  if (with_panner && !panner_ && !speakers_.empty()) panner_ = panner_over(speakers_);
  return {options_.target, speakers_, channel_mask() != 0, panner_};
}

std::unique_ptr<render::Renderer> RendererFactory::make(const Content& content,
                                                        const Levels& levels) {
  const LevelSelection selection = select_levels(content, levels, speakers_);
  Staging staging = (content.scene ? stage_scene : stage_channels)(
      content, selection, destination(content.scene || has_speakers(content, selection)),
      sample_rate_hz_, options_.block_frames);
  const std::optional<std::size_t> order = staging.layout.order;
  return std::make_unique<render::Renderer>(
      render::RendererSetup{
          .layout = staging.layout,
          .target = render_target(options_.target),
          .block_frames = options_.block_frames,
          .sample_rate_hz = sample_rate_hz_,
          .filters = options_.target == Target::binaural && order ? filters_for(*order) : nullptr,
          .headphones = headphones_,
          .speakers = room_ ? plan_for(order) : nullptr,
          .stage = std::move(staging.stage)},
      kernels());
}

}  // namespace periphon::engine
