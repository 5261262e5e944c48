#include "comparison/stimulus_loader.hpp"

#include <tuple>

#include "base/blocks.hpp"
#include "base/cancellation.hpp"
#include "base/decibels.hpp"
#include "input/resampled_range.hpp"
#include "render/stimuli.hpp"

namespace periphon::engine {
namespace {

constexpr double max_bytes = 2e9;

void check(const Stimulus& stimulus) {
  const double hz = stimulus.low_pass_hz.value_or(1000);
  const double delay = stimulus.tracker_delay_seconds;
  if (!gain_of(stimulus.gain_db) || !(hz >= 100 && hz <= 1e5) ||
      !(delay >= 0 && delay <= max_tracker_delay_seconds))
    throw UsageError(stimulus.input.name +
                     ": its gain, low-pass or tracker delay is out of range; use at most 60 dB, at "
                     "least 100 Hz, and 0 to 2 s");
}

bool same_samples(const Input& a, const Input& b) {
  const auto settings = [](const Input& input) {
    return std::tie(input.format, input.channel_map, input.track, input.tracks, input.join,
                    input.start_seconds, input.duration_seconds, input.mix, input.pad_to_seconds,
                    input.strict);
  };
  const auto* first = std::get_if<std::filesystem::path>(&a.bytes);
  const auto* second = std::get_if<std::filesystem::path>(&b.bytes);
  return first != nullptr && second != nullptr && *first == *second && settings(a) == settings(b);
}

void decode(ResampledRange& range, render::Planes into, const KeepGoing& keep_going) {
  for (std::size_t done = 0; done < into.frames;) {
    throw_if_cancelled(keep_going);
    const codecs::Block block = range.read(into.frames - done);
    if (block.frames == 0) return;
    copy(to_planes(block, into.channels), into.frame_range(done, block.frames));
    done += block.frames;
  }
}

}  // namespace

std::shared_ptr<RendererFactory> StimulusLoader::factory_for(const Stimulus& stimulus) {
  for (const auto& factory : factories_) {
    if (factory->options().hrtf == stimulus.hrtf &&
        factory->options().max_order == stimulus.max_order &&
        factory->options().upmix == stimulus.upmix)
      return factory;
  }
  RenderOptions options;
  options.hrtf = stimulus.hrtf;
  options.max_order = stimulus.max_order;
  options.upmix = stimulus.upmix;
  options.block_frames = comparison_block_frames;
  options.cache_folder = cache_folder_;
  return factories_.emplace_back(
      std::make_shared<RendererFactory>(options, sample_rate_hz_, notices_));
}

std::vector<LoadedStimulus> StimulusLoader::load(const std::vector<Stimulus>& stimuli) {
  if (stimuli.empty()) throw UsageError("there is nothing to compare; give at least one stimulus");
  std::vector<LoadedStimulus> loaded;
  double bytes = 0;
  for (const Stimulus& stimulus : stimuli) {
    check(stimulus);
    const auto factory = factory_for(stimulus);
    auto source =
        std::make_unique<Source>(stimulus.input, notices_,
                                 Source::Use{.first_order_only = stimulus.upmix,
                                             .playback = playback_for(factory->options())});
    source->set_layout(factory->choose_layout(source->content(), keep_going_));
    LoadedStimulus next{nullptr, source->content(), factory, gain_of(stimulus.gain_db).value_or(1)};
    for (std::size_t other = 0; other < loaded.size() && !next.content.scene; ++other) {
      if (same_samples(stimuli[other].input, stimulus.input) && !stimuli[other].low_pass_hz &&
          stimuli[other].upmix == stimulus.upmix &&
          loaded[other].content.has_same_channels(next.content))
        next.audio = loaded[other].audio;
    }
    if (!next.audio || stimulus.low_pass_hz) {
      const Source& opened = *source;
      ResampledRange range(opened, std::move(source), next.content.channels(), sample_rate_hz_);
      const auto length = range.frames();
      if (!length)
        throw InputError(next.content.name +
                         ": is a pipe, and has no known length; save it as a file");
      const auto frames = static_cast<std::size_t>(*length);
      bytes += static_cast<double>(frames) *
               static_cast<double>(sizeof(float) * next.content.channels());
      if (bytes > max_bytes)
        throw InputError(next.content.name +
                         ": with the other stimuli, it needs over 2 GB; compare a shorter stretch");
      render::Buffer audio =
          next.audio ? *next.audio : render::Buffer(next.content.channels(), frames);
      if (!next.audio) decode(range, audio.planes(), keep_going_);
      if (stimulus.low_pass_hz)
        render::low_pass(audio.planes(),
                         *stimulus.low_pass_hz / static_cast<double>(sample_rate_hz_));
      next.audio = std::make_shared<const render::Buffer>(std::move(audio));
    }
    loaded.push_back(std::move(next));
  }
  return loaded;
}

}  // namespace periphon::engine
