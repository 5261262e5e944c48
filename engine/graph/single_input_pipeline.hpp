#pragma once

#include "graph/live_source_input.hpp"
#include "graph/pipeline.hpp"
#include "graph/pushed_upmix.hpp"
#include "graph/render_graph.hpp"
#include "render/nonblocking.hpp"

namespace periphon::engine {

/// The pipeline for a caller that brings each block of one content itself.
class SingleInputPipeline final : private BlockSource {
 public:
  struct Setup {
    Levels levels = {};
    float gain = 1;
    bool limit = false;
    bool any_push_length = false;
    Trajectory planned_head = {};
    bool meter_peaks = false;
    bool upmix = false;  ///< The blocks are first order, and the content is what they become.
  };

  /// The factory's choose_layout must have seen the content. Throws UsageError for the levels.
  SingleInputPipeline(const std::shared_ptr<RendererFactory>& factory, const Content& content,
                      const Setup& setup);

  Controls& controls() noexcept { return controls_; }
  PartRegistry& parts() noexcept { return graph_.parts(); }
  HeadMotion& motion() noexcept { return pipeline_.motion(); }
  const OutputStage::Meters& meters() noexcept { return pipeline_.output().meters(); }
  const render::Quaternion& head() const noexcept { return pipeline_.listener().head; }
  /// Before the first block. Returns null if the options leave no capacity for any.
  LiveSourceInput* add_live_sources(const NoticeSink& notices);
  /// From any thread.
  void set_output_latency(double seconds) noexcept { output_latency_seconds_ = seconds; }

  std::size_t block_frames() const noexcept { return pipeline_.block_frames(); }
  std::size_t output_channels() const noexcept { return pipeline_.channels(); }
  std::size_t latency_frames() const noexcept {
    return inlet_.chain->latency_frames() + graph_.latency_frames() + pipeline_.latency_frames() +
           (upmix_ ? upmix_->latency_frames() : 0);
  }
  /// See RenderGraph.
  std::size_t memory_frames() const noexcept { return RenderGraph::memory_frames(inlet_); }
  std::size_t period_frames() const noexcept { return RenderGraph::period_frames(inlet_); }

  /// Renders one block, which it may overwrite. This and the rest are real-time safe.
  render::Planes process(const render::Planes& block) noexcept {
    block_ = block;
    return pipeline_.next_block();
  }
  /// See Pipeline.
  void push(HostInput& input, HostAudio<const float> in, HostAudio<float> out,
            std::size_t frames) noexcept {
    block_ = input.block();
    pipeline_.push(input, in, out, frames);
  }
  /// Forgets all sound so far. The next block starts at that frame of the media.
  void reset(std::int64_t frame) PERIPHON_NONBLOCKING;

 private:
  std::int64_t planned_frame() const PERIPHON_NONBLOCKING override { return frame_; }
  double latency_seconds() const PERIPHON_NONBLOCKING override;
  bool render(const render::ListenerState& listener, const render::Planes& out)
      PERIPHON_NONBLOCKING override;

  Controls controls_;
  RenderGraph graph_;
  Inlet inlet_;
  Pipeline pipeline_;
  render::Planes block_;
  std::int64_t frame_ = 0;
  std::size_t sample_rate_hz_;
  std::unique_ptr<PushedUpmix> upmix_;
  std::unique_ptr<LiveSourceInput> sources_;
  std::atomic<double> output_latency_seconds_{0};
};

}  // namespace periphon::engine
