#include "comparison/stimulus_set.hpp"

namespace periphon::engine {

StimulusSet::Stimulus::Stimulus(const periphon::Stimulus& asked, const LoadedStimulus& loaded,
                                std::size_t sample_rate_hz)
    : audio(loaded.audio),
      gain(loaded.gain),
      first_frame(static_cast<std::int64_t>(frames_in(asked.input.start_seconds, sample_rate_hz))),
      graph(loaded.factory, {}),
      inlet(graph.parts().open(loaded.content)),
      in(audio->channels(), comparison_block_frames),
      out(2, comparison_block_frames) {
  if (asked.tracked) head_delay_blocks = blocks_in(asked.tracker_delay_seconds, sample_rate_hz);
}

StimulusSet::StimulusSet(const std::vector<periphon::Stimulus>& asked,
                         const std::vector<LoadedStimulus>& loaded, std::size_t sample_rate_hz) {
  for (std::size_t index = 0; index < loaded.size(); ++index) {
    const Stimulus& stimulus = stimuli.emplace_back(asked[index], loaded[index], sample_rate_hz);
    latency_frames = std::max(latency_frames, stimulus.graph.latency_frames());
    frames = std::min(frames, stimulus.audio->frames());
    if (seconds_in(frames, sample_rate_hz) < Comparison::shortest_loop_seconds)
      throw InputError(loaded[index].content.name +
                       ": is under half a second long, too short to loop; give a longer sound");
  }
  for (Stimulus& stimulus : stimuli) {
    if (const std::size_t early = latency_frames - stimulus.graph.latency_frames(); early > 0)
      stimulus.alignment.emplace(2, early, comparison_block_frames);
  }
}

}  // namespace periphon::engine
