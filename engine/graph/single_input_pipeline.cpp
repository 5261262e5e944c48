#include "graph/single_input_pipeline.hpp"

#include "base/frames.hpp"

namespace periphon::engine {

SingleInputPipeline::SingleInputPipeline(const std::shared_ptr<RendererFactory>& factory,
                                         const Content& content, const Setup& setup)
    : graph_(factory, setup.levels),
      inlet_(graph_.parts().open(content)),
      pipeline_({.sample_rate_hz = factory->sample_rate_hz(),
                 .block_frames = factory->options().block_frames,
                 .output = {graph_.parts().output_channels(content, setup.levels), setup.gain,
                            setup.limit, setup.meter_peaks},
                 .any_push_length = setup.any_push_length,
                 .planned_head = setup.planned_head},
                controls_, *this),
      sample_rate_hz_(factory->sample_rate_hz()) {
  if (setup.upmix) upmix_ = std::make_unique<PushedUpmix>(content, sample_rate_hz_, block_frames());
}

LiveSourceInput* SingleInputPipeline::add_live_sources(const NoticeSink& notices) {
  sources_ = LiveSourceInput::make(graph_, inlet_.chain->content().layout, notices);
  return sources_.get();
}

double SingleInputPipeline::latency_seconds() const PERIPHON_NONBLOCKING {
  return output_latency_seconds_ + seconds_in(graph_.latency_frames(), sample_rate_hz_);
}

bool SingleInputPipeline::render(const render::ListenerState& listener, const render::Planes& out)
    PERIPHON_NONBLOCKING {
  graph_.feed(inlet_, {upmix_ ? upmix_->process(block_) : block_, frame_}, listener);
  frame_ += static_cast<std::int64_t>(block_.frames);
  if (sources_) sources_->feed(listener);
  return graph_.render(listener, out);
}

void SingleInputPipeline::reset(std::int64_t frame) PERIPHON_NONBLOCKING {
  if (inlet_.last_block > 0) graph_.reset(inlet_);
  if (upmix_) upmix_->reset();
  if (sources_) sources_->reset();
  pipeline_.reset();
  frame_ = frame;
}

}  // namespace periphon::engine
