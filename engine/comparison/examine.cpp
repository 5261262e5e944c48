#include <numeric>

#include "base/cancellation.hpp"
#include "base/frames.hpp"
#include "codecs/units.hpp"
#include "comparison/stimulus_loader.hpp"
#include "graph/loudness_meter.hpp"
#include "graph/single_input_pipeline.hpp"
#include "render/stimuli.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon {
namespace engine {
namespace {

/// What reaches the ears: aligned with the input, and as long.
render::Buffer render_facing(double yaw_degrees, SingleInputPipeline& pipeline,
                             render::ConstPlanes audio, std::size_t first_frame,
                             const KeepGoing& keep_going) {
  pipeline.reset(static_cast<std::int64_t>(first_frame));
  pipeline.motion().use_exact(to_quaternion(Pose::from_angles({.yaw = yaw_degrees})));
  render::Buffer in(audio.channels, pipeline.block_frames());
  render::Buffer late(2, render::round_up(audio.frames + pipeline.latency_frames(), in.frames()));
  for (std::size_t done = 0; done < late.frames(); done += in.frames()) {
    throw_if_cancelled(keep_going);
    silence(in.planes());
    if (done < audio.frames)
      copy(audio.frame_range(done, std::min(in.frames(), audio.frames - done)), in.planes());
    copy(pipeline.process(in.planes()), late.planes().frame_range(done, in.frames()));
  }
  render::Buffer ears(2, audio.frames);
  copy(late.planes().frame_range(pipeline.latency_frames(), audio.frames), ears.planes());
  return ears;
}

bool same(render::ConstPlanes first, render::ConstPlanes second) {
  return std::ranges::all_of(std::array<std::size_t, 2>{0, 1}, [&](std::size_t ear) {
    return std::equal(first[ear], first[ear] + first.frames, second[ear],
                      second[ear] + second.frames);
  });
}

/// By more than rounding would make them.
bool differ(render::ConstPlanes first, render::ConstPlanes second) {
  const float least = 1e-4F * peak_of(first);
  return !std::ranges::all_of(std::array<std::size_t, 2>{0, 1}, [&](std::size_t ear) {
    return std::equal(first[ear], first[ear] + first.frames, second[ear],
                      [&](float one, float other) { return std::abs(one - other) <= least; });
  });
}

double correlation_at(std::span<const float> signal, std::span<const float> reference,
                      std::ptrdiff_t lag_frames) {
  const auto dot = [](std::span<const float> first, std::span<const float> second) {
    first = first.first(std::min(first.size(), second.size()));
    return std::inner_product(first.begin(), first.end(), second.begin(), 0.0);
  };
  const auto from = [](std::span<const float> samples, std::ptrdiff_t frame) {
    return samples.subspan(
        static_cast<std::size_t>(std::clamp<std::ptrdiff_t>(frame, 0, std::ssize(samples))));
  };
  return std::abs(dot(from(signal, lag_frames), from(reference, -lag_frames))) /
         std::max(1e-30, std::sqrt(dot(signal, signal) * dot(reference, reference)));
}

bool is_clipped(render::ConstPlanes audio) {
  for (std::size_t channel = 0; channel < audio.channels; ++channel) {
    const float* samples = audio[channel];
    for (std::size_t frame = 2; frame < audio.frames; ++frame) {
      if (std::abs(samples[frame]) > 0.999F && samples[frame] == samples[frame - 1] &&
          samples[frame] == samples[frame - 2])
        return true;
    }
  }
  return false;
}

}  // namespace
}  // namespace engine

std::vector<StimulusReport> examine_stimuli(const std::vector<Stimulus>& stimuli,
                                            std::size_t sample_rate_hz,
                                            const NoticeHandler& on_notice) {
  return examine_stimuli(stimuli, sample_rate_hz, on_notice, {});
}

std::vector<StimulusReport> examine_stimuli(const std::vector<Stimulus>& stimuli,
                                            std::size_t sample_rate_hz,
                                            const NoticeHandler& on_notice,
                                            const KeepGoing& keep_going) {
  ComparisonOptions options;
  options.sample_rate_hz = sample_rate_hz;
  options.on_notice = on_notice;
  options.keep_going = keep_going;
  return examine_stimuli_with(stimuli, options);
}

std::vector<StimulusReport> examine_stimuli_with(const std::vector<Stimulus>& stimuli,
                                                 const ComparisonOptions& options) {
  using namespace engine;
  const std::size_t sample_rate_hz = options.sample_rate_hz;
  StimulusLoader loader(sample_rate_hz, NoticeSink(options.on_notice), options.keep_going,
                        options.cache_folder);
  std::vector<StimulusReport> reports;
  std::vector<float> first_middle;
  render::Buffer first_turned;
  for (const LoadedStimulus& stimulus : loader.load(stimuli)) {
    const Stimulus& asked = stimuli[reports.size()];
    const std::size_t first_frame = frames_in(asked.input.start_seconds, sample_rate_hz);
    SingleInputPipeline pipeline(stimulus.factory, stimulus.content, {});
    const auto facing = [&](double yaw_degrees) {
      return render_facing(yaw_degrees, pipeline, stimulus.audio->planes(), first_frame,
                           options.keep_going);
    };
    const render::Buffer ears = facing(0);
    render::Buffer turned = facing(90);
    float peak = std::max(peak_of(ears.planes()), peak_of(turned.planes()));
    for (const double yaw_degrees : {180, 270})
      peak = std::max(peak, peak_of(facing(yaw_degrees).planes()));
    LoudnessMeter meter({{30, 0}, {-30, 0}}, sample_rate_hz);
    meter.add(ears.planes());
    std::vector<float> middle(std::min(ears.frames(), 10 * sample_rate_hz));
    std::transform(ears[0], ears[0] + middle.size(), ears[1], middle.begin(), std::plus());
    const bool follows_at_once =
        asked.tracked && blocks_in(asked.tracker_delay_seconds, sample_rate_hz) == 0;
    const bool same_as_first =
        !reports.empty() && asked.gain_db == stimuli.front().gain_db && middle == first_middle &&
        same((follows_at_once ? std::as_const(turned) : ears).planes(), first_turned.planes());
    const bool follows_head = asked.tracked && differ(ears.planes(), turned.planes());
    if (reports.empty()) {
      first_middle = middle;
      first_turned = std::move(turned);
    }
    const std::ptrdiff_t lag_frames =
        reports.empty() ? 0 : render::lag_frames(middle, first_middle);
    const double gain_db = codecs::gain_to_decibels(static_cast<double>(stimulus.gain));
    reports.push_back(
        {seconds_in(ears.frames(), sample_rate_hz), meter.result().integrated_lufs + gain_db,
         codecs::gain_to_decibels(static_cast<double>(peak)) + gain_db,
         seconds_in(lag_frames, sample_rate_hz), correlation_at(middle, first_middle, lag_frames),
         same_as_first, is_clipped(stimulus.audio->planes()), follows_head});
  }
  return reports;
}

}  // namespace periphon
