#pragma once

#include "base/frames.hpp"
#include "design/renderer_factory.hpp"
#include "periphon/comparison.hpp"

namespace periphon::engine {

inline constexpr std::size_t comparison_block_frames = 128;
inline constexpr double max_tracker_delay_seconds = 2;

inline std::size_t blocks_in(double seconds, std::size_t sample_rate_hz) {
  return (frames_in(seconds, sample_rate_hz) + comparison_block_frames / 2) /
         comparison_block_frames;
}

struct LoadedStimulus {
  std::shared_ptr<const render::Buffer>
      audio;  ///< The source's own channels, at the output's rate.
  Content content;
  std::shared_ptr<RendererFactory> factory;
  float gain = 1;
};

/// Decodes stimuli into memory, and keeps the filters of every HRTF set that it meets. For one
/// thread at a time.
class StimulusLoader {
 public:
  StimulusLoader(std::size_t sample_rate_hz, NoticeSink notices, KeepGoing keep_going,
                 CacheFolder cache_folder)
      : sample_rate_hz_(sample_rate_hz),
        notices_(std::move(notices)),
        keep_going_(std::move(keep_going)),
        cache_folder_(std::move(cache_folder)) {}

  /// Those that take the same samples from one file share them. Throws InputError, UsageError
  /// or Cancelled.
  std::vector<LoadedStimulus> load(const std::vector<Stimulus>& stimuli);

 private:
  std::shared_ptr<RendererFactory> factory_for(const Stimulus& stimulus);

  std::size_t sample_rate_hz_;
  NoticeSink notices_;
  KeepGoing keep_going_;
  CacheFolder cache_folder_;
  std::vector<std::shared_ptr<RendererFactory>> factories_;
};

}  // namespace periphon::engine
