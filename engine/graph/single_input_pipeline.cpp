#include "graph/single_input_pipeline.hpp"

namespace periphon::engine {

SingleInputPipeline::SingleInputPipeline(const std::shared_ptr<RendererFactory>& factory,
                                         const Content& content, const Setup& setup)
    : graph_(factory, setup.levels),
      inlet_(graph_.parts().open(content)),
      pipeline_({.sample_rate_hz = factory->sample_rate_hz(),
                 .block_frames = factory->options().block_frames,
                 .output = {graph_.parts().output_channels(content, setup.levels), setup.gain,
                            setup.limit},
                 .any_push_length = setup.any_push_length,
                 .planned_head = setup.planned_head},
                controls_, *this) {}

bool SingleInputPipeline::render(const render::ListenerState& listener, const render::Planes& out)
    PERIPHON_NONBLOCKING {
  graph_.feed(inlet_, {block_, frame_}, listener);
  frame_ += static_cast<std::int64_t>(block_.frames);
  return graph_.render(listener, out);
}

void SingleInputPipeline::reset(std::int64_t frame) PERIPHON_NONBLOCKING {
  if (inlet_.last_block > 0) graph_.reset(inlet_);
  pipeline_.reset();
  frame_ = frame;
}

}  // namespace periphon::engine
