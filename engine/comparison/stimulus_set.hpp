#pragma once

#include <deque>

#include "comparison/stimulus_loader.hpp"
#include "graph/render_graph.hpp"

namespace periphon::engine {

/// Stimuli that are ready to render, with equal delays.
struct StimulusSet {
  struct Stimulus {
    Stimulus(const periphon::Stimulus& asked, const LoadedStimulus& loaded,
             std::size_t sample_rate_hz);

    std::shared_ptr<const render::Buffer> audio;
    float gain;
    std::int64_t first_frame;                      ///< In the media, for a scene's clock.
    std::optional<std::size_t> head_delay_blocks;  ///< Empty if it is not tracked.
    RenderGraph graph;
    Inlet inlet;
    std::optional<render::Delay> alignment;
    render::Buffer in;
    render::Buffer out;
  };

  /// Throws InputError if one is too short.
  StimulusSet(const std::vector<periphon::Stimulus>& asked,
              const std::vector<LoadedStimulus>& loaded, std::size_t sample_rate_hz);

  std::deque<Stimulus> stimuli;
  std::size_t frames = std::numeric_limits<std::size_t>::max();
  std::size_t latency_frames = 0;
};

}  // namespace periphon::engine
