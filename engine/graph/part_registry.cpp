#include "graph/part_registry.hpp"

#include "base/kernels.hpp"
#include "input/channel_plan.hpp"

namespace periphon::engine {
namespace {

render::ChannelPlan plan_for(const Content& content, const Levels& levels,
                             RendererFactory& factory) {
  const LevelSelection selection =
      select_levels(content, content.takes_levels ? levels : Levels{}, factory.output_speakers());
  return plan_channels(content, selection, factory.destination(has_speakers(content, selection)),
                       factory.sample_rate_hz());
}

std::optional<Buses> buses_of(const Content& content, RendererFactory& factory) {
  if (!content.scene) return std::nullopt;
  return buses_for(*content.scene, content.layout, factory.destination(true));
}

std::unique_ptr<render::Renderer> make_renderer(const LayoutRenderer::Key& key,
                                                RendererFactory& factory) {
  return key.layout.reverb_feeds > 0 ? factory.make_reverbs(*key.scene, key.reverb_order)
                                     : factory.make(key.layout);
}

/// Returns all that there were, so that the caller frees the unused ones with no lock held.
/// The audio thread activates a part only through an owner, so one with no owner stays inactive.
template <class Part>
std::vector<std::shared_ptr<Part>> drop_unused(std::vector<std::shared_ptr<Part>>& parts) {
  std::vector<std::shared_ptr<Part>> all = parts;
  std::erase_if(parts, [](const auto& part) { return part.use_count() == 2 && !part->active(); });
  return all;
}

}  // namespace

PartRegistry::PartRegistry(std::shared_ptr<RendererFactory> factory, Levels levels)
    : settings_{std::move(factory), std::move(levels)},
      latency_frames_(settings_.factory->latency_frames()) {}

PartRegistry::Settings PartRegistry::settings() const {
  const std::lock_guard lock(mutex_);
  return settings_;
}

template <class Part, class Matches, class Build>
std::shared_ptr<Part> PartRegistry::find_or_build(std::vector<std::shared_ptr<Part>>& parts,
                                                  Matches matches, Build build) {
  std::shared_ptr<Part> built;
  for (Settings used;; built = build(used)) {
    Settings outdated;
    const std::lock_guard lock(mutex_);
    if (const auto found = std::ranges::find_if(parts, matches); found != parts.end())
      return *found;
    if (built && used.version == settings_.version) return parts.emplace_back(std::move(built));
    outdated = std::exchange(used, settings_);
  }
}

std::unique_ptr<LevelPath> PartRegistry::make_level_path(const Content& content,
                                                         const Settings& settings) {
  const std::size_t rate_hz = settings.factory->sample_rate_hz();
  const std::size_t block_frames = settings.factory->options().block_frames;
  render::ChannelPlan plan = plan_for(content, settings.levels, *settings.factory);
  const bool turns = content.scene && content.scene->model().listener_node;
  const auto renderer_for = [&](const LayoutRenderer::Key& key) {
    return find_or_build(
        renderers_, [&](const auto& other) { return other->key() == key; },
        [&](const Settings& now) {
          return std::make_shared<LayoutRenderer>(key, make_renderer(key, *now.factory), rate_hz,
                                                  block_frames);
        });
  };
  render::Layout dry = plan.layout;
  const std::size_t feeds = std::exchange(dry.reverb_feeds, 0);
  std::vector renderers{renderer_for({dry, turns ? content.scene : nullptr})};
  if (feeds > 0)
    renderers.push_back(
        renderer_for({{std::nullopt, 0, 0, feeds}, content.scene, dry.order.value_or(0)}));
  // A downmix is made of the whole, and a field's output is the whole.
  const bool split = !content.subs.layouts.empty() && !plan.downmix &&
                     settings.factory->options().target != Target::field;
  for (std::size_t sub = 0; split && sub < content.subs.layouts.size(); ++sub)
    renderers.push_back(renderer_for({content.subs.layouts[sub]}));
  return std::make_unique<LevelPath>(
      LevelPath{{std::move(plan), rate_hz, block_frames, kernels()}, std::move(renderers), split});
}

std::size_t PartRegistry::output_channels(const Content& content, const Levels& levels) const {
  const auto present = factory();
  return present->output_channels(plan_for(content, levels, *present).layout);
}

Inlet PartRegistry::open(const Content& content) {
  const auto present = factory();
  const std::size_t rate_hz = present->sample_rate_hz();
  const std::size_t block_frames = present->options().block_frames;
  const auto buses = buses_of(content, *present);
  auto chain = find_or_build(
      chains_, [&](const auto& other) { return other->fits(content); },
      [&](const Settings& now) {
        return std::make_shared<ContentChain>(content, buses, make_level_path(content, now),
                                              rate_hz, block_frames);
      });
  if (!buses) return {std::move(chain), nullptr};
  return {std::move(chain),
          std::make_unique<SceneMixer>(content.scene, *buses, present->destination(true), rate_hz,
                                       block_frames)};
}

void PartRegistry::set_levels(const Levels& levels) {
  const std::lock_guard in_order(change_mutex_);
  collect();
  std::unique_lock lock(mutex_);
  settings_.levels = levels;
  ++settings_.version;
  const Settings now = settings_;
  const auto chains = chains_;
  lock.unlock();
  for (const auto& chain : chains) chain->levels().offer(make_level_path(chain->content(), now));
}

void PartRegistry::set_factory(std::shared_ptr<RendererFactory> factory) {
  const std::lock_guard in_order(change_mutex_);
  collect();
  std::unique_lock lock(mutex_);
  if (factory) settings_.factory.swap(factory);
  ++settings_.version;
  const auto present = settings_.factory;
  const auto renderers = renderers_;
  lock.unlock();
  if (present->options().target != Target::binaural) return;
  for (const auto& renderer : renderers)
    renderer->filters().offer(make_renderer(renderer->key(), *present));
  latency_frames_ = present->latency_frames();
}

void PartRegistry::collect() {
  std::unique_lock lock(mutex_);
  auto chains = drop_unused(chains_);
  lock.unlock();
  for (const auto& chain : chains) chain->levels().collect();
  chains.clear();
  lock.lock();
  const auto renderers = drop_unused(renderers_);
  lock.unlock();
  for (const auto& renderer : renderers) renderer->filters().collect();
}

}  // namespace periphon::engine
