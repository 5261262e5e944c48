#include "graph/live_source_input.hpp"

#include "input/load_sound.hpp"
#include "scene/public_scene.hpp"

namespace periphon::engine {

std::unique_ptr<LiveSourceInput> LiveSourceInput::make(RenderGraph& graph,
                                                       const render::Layout& media,
                                                       const NoticeSink& notices) {
  const auto factory = graph.parts().factory();
  const RenderOptions& options = factory->options();
  if (options.live_sources.capacity == 0 && options.live_sources.pushed_capacity == 0)
    return nullptr;
  if (options.target == Target::decoded)
    throw UsageError(
        "live sources cannot be added to a file's own channels; choose another target");
  // The graph keeps reverbs with a scene, so this has one, with a single silent field in it.
  const std::string name = "the live sources";
  Content content{.layout = {options.max_order.value_or(render::source_order), 2},
                  .name = name,
                  .scene = std::make_shared<LiveScene>(
                      std::make_shared<codecs::Scene>(
                          pushed_scene({{{.id = name, .order = 0}}, options.live_sources.reverbs})),
                      SceneOptions{}, name, notices),
                  .takes_levels = false};
  if (options.target == Target::field) {
    content.layout = media;
    factory->prepare_reverbs(content, media, options.keep_going);
  } else {
    content.layout = factory->choose_layout(content, options.keep_going).whole;
  }
  return std::make_unique<LiveSourceInput>(graph, std::move(content), notices);
}

LiveSourceInput::LiveSourceInput(RenderGraph& graph, Content content, NoticeSink notices)
    : SourcePool(graph.parts().factory()->options().live_sources, content.layout,
                 graph.parts().factory()->sample_rate_hz()),
      graph_(graph),
      content_(std::move(content)),
      notices_(std::move(notices)),
      sample_rate_hz_(graph.parts().factory()->sample_rate_hz()),
      mixer_(
          *this,
          buses_for(*content_.scene, content_.layout, graph.parts().factory()->destination(true)),
          graph.parts().factory()->options().live_sources.pushed_channels, sample_rate_hz_,
          graph.parts().factory()->options().block_frames),
      inlet_{graph.parts().open(content_).chain, nullptr} {}

SoundId LiveSourceInput::load(const Input& input, SourceKind kind) {
  check_kind(kind, input.name);
  const InterleavedSound sound =
      load_sound(input, kind, layout().order.value_or(0), sample_rate_hz_, notices_);
  return load(sound.samples, sound.channels, kind);
}

bool LiveSourceInput::feed(const render::ListenerState& listener) PERIPHON_NONBLOCKING {
  const auto buses = mixer_.process(listener);
  if (buses) graph_.feed(inlet_, {*buses}, listener);
  return buses.has_value();
}

void LiveSourceInput::reset() PERIPHON_NONBLOCKING {
  mixer_.reset();
  if (inlet_.last_block > 0) graph_.reset(inlet_);
}

}  // namespace periphon::engine
