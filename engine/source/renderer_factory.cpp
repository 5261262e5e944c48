#include "source/renderer_factory.hpp"

#include "codecs/sofa.hpp"
#include "edge.hpp"

namespace periphon::engine {
namespace {

constexpr double notable_energy_cut = 0.01;

render::Target render_target(Target target) {
  switch (target) {
    case Target::binaural:
      return render::Target::binaural;
    case Target::stereo:
      return render::Target::stereo;
    case Target::mono:
      return render::Target::mono;
    case Target::field:
    case Target::decoded:
      return render::Target::field;
  }
  throw UsageError("the output target is not one that exists");
}

}  // namespace

RendererFactory::RendererFactory(RenderOptions options, std::size_t sample_rate_hz)
    : options_(std::move(options)), sample_rate_hz_(sample_rate_hz) {
  check_options(options_);
  check_sample_rate(sample_rate_hz);
  const std::size_t taps = options_.hrtf.taps;
  if (taps != 0 &&
      (taps < 128 || taps > 16384 || taps < 2 * render::binaural_latency_frames(sample_rate_hz))) {
    throw UsageError(fmt::format(
        "filters of {} taps are out of range; use 128 to 16384, and at least 2 ms", taps));
  }
  // A set that was named is checked now, whether or not this input needs it.
  if (!options_.hrtf.sofa.empty()) load_ears();
}

void RendererFactory::load_ears() {
  const std::filesystem::path path =
      options_.hrtf.sofa.empty() ? PERIPHON_DEFAULT_HRTF : options_.hrtf.sofa;
  name_ = path.string();
  auto set = naming_file<InputError>(
      name_, [&] { return codecs::read_sofa(path, reporter_for(name_, options_.on_notice)); });
  ears_.sample_rate_hz = set.sample_rate_hz;
  for (const auto& [x, y, z] : set.directions) ears_.directions.push_back({x, y, z});
  ears_.responses = render::Buffer(2 * set.directions.size(), set.taps);
  copy(render::ConstPlanes{set.responses.data(), set.taps, ears_.responses.channels(), set.taps},
       ears_.responses.planes());
  ears_.delays_frames = std::move(set.delays_frames);
}

RendererFactory::Filters RendererFactory::filters_for(std::size_t order) {
  {
    const std::lock_guard lock(cache_mutex_);
    if (const auto found = cache_.find(order); found != cache_.end()) return found->second;
  }
  const std::lock_guard designing(design_mutex_);
  if (ears_.directions.empty()) load_ears();
  const render::Design design = render::design_magls(
      ears_, {order, sample_rate_hz_, options_.hrtf.diffuse_field_eq, options_.hrtf.taps},
      kernels());
  const auto reporter = reporter_for(name_, options_.on_notice);
  if (design.order < order) {
    reporter.notice(fmt::format(
        "its {} directions carry order {} at most, so the field is reduced from order {}",
        ears_.directions.size(), design.order, order));
  }
  if (design.energy_cut > notable_energy_cut) {
    reporter.notice(fmt::format(
        "its responses are cut to {:.0f} ms, which loses {:.0f}% of their energy",
        1000 * seconds_in(design.filters.taps.frames(), sample_rate_hz_), 100 * design.energy_cut));
  }
  auto filters = std::make_shared<render::PartitionedFilters>(design.filters, options_.block_frames,
                                                              kernels());
  const std::lock_guard lock(cache_mutex_);
  cache_.emplace(order, filters);
  return filters;
}

render::Layout RendererFactory::choose_layout(render::Layout offered) {
  if (!offered.order) return offered;
  std::size_t order =
      std::min<std::size_t>(*offered.order, options_.max_order.value_or(render::max_order));
  if (options_.target == Target::stereo || options_.target == Target::mono)
    order = std::min<std::size_t>(order, 1);
  if (options_.target == Target::binaural) filters_for(order);
  return {order, offered.head_locked_channels};
}

std::unique_ptr<render::Renderer> RendererFactory::make(const render::Layout& layout) {
  render::RendererSetup setup{layout, render_target(options_.target), options_.block_frames,
                              sample_rate_hz_, nullptr};
  if (options_.target == Target::binaural && layout.order)
    setup.filters = filters_for(*layout.order);
  return std::make_unique<render::Renderer>(setup, kernels());
}

}  // namespace periphon::engine
