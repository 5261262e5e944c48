#include "scene/track_delays.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "render/fader.hpp"

namespace periphon::engine {

TrackDelays::TrackDelays(const codecs::Scene& scene, std::size_t sample_rate_hz,
                         std::size_t block_frames)
    : signals_(scene.emitters.size()), faded_(1, block_frames), fade_frames_(sample_rate_hz / 200) {
  for (std::size_t index = 0; index < scene.emitters.size(); ++index) {
    const auto frames = static_cast<std::size_t>(
        std::ceil(scene.emitters[index].delay_seconds * static_cast<double>(sample_rate_hz) - 0.5));
    if (frames == 0) continue;
    lines_.push_back({index, render::Delay(1, frames, block_frames)});
    memory_frames_ = std::max(memory_frames_, frames + fade_frames_);
  }
}

void TrackDelays::process(const render::ConstPlanes& in, const std::vector<std::size_t>& channels,
                          std::int64_t first_frame) PERIPHON_NONBLOCKING {
  if (std::exchange(end_frame_, first_frame + static_cast<std::int64_t>(in.frames)) !=
      first_frame) {
    for (Line& line : lines_) line.delay.reset();
    // After a seek, the delayed sound would otherwise start with a step.
    frames_since_jump_ = first_frame == 0 ? fade_frames_ : 0;
  }
  for (Line& line : lines_) {
    for (std::size_t frame = 0; frame < in.frames; ++frame)
      faded_[0][frame] =
          in[channels[line.emitter]][frame] *
          render::s_curve(static_cast<float>(std::min(frames_since_jump_ + frame, fade_frames_)) /
                          static_cast<float>(fade_frames_));
    signals_[line.emitter] = line.delay.process(faded_.planes().frame_range(0, in.frames))[0];
  }
  frames_since_jump_ = std::min(frames_since_jump_ + in.frames, fade_frames_);
}

}  // namespace periphon::engine
