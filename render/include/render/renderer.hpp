#pragma once

#include <optional>

#include "render/convolver.hpp"
#include "render/delay.hpp"
#include "render/fader.hpp"
#include "render/mixer.hpp"
#include "render/rotator.hpp"
#include "render/speaker_decoder.hpp"
#include "render/stage.hpp"

namespace periphon::render {

enum class Target { binaural, field, stereo, mono, loudspeakers };

/// The delay of every filter that we design. Being fixed, it lets orders and HRTF sets change
/// during play without a jump in time.
constexpr std::size_t binaural_latency_frames(std::size_t sample_rate_hz) {
  return (sample_rate_hz + 500) / 1000;
}

struct RendererSetup {
  Layout layout;
  Target target = Target::binaural;
  std::size_t block_frames = 128;
  std::size_t sample_rate_hz = 48000;
  /// Only for a binaural field. Orders above theirs are left out.
  std::shared_ptr<const PartitionedFilters> filters;
  std::shared_ptr<const PartitionedFilters> headphones;  ///< Optional: from two ears to two.
  std::shared_ptr<const SpeakerPlan> speakers;  ///< For loudspeakers, at the layout's order.
  std::unique_ptr<Stage> stage = nullptr;       ///< Optional: it turns other input into the layout.
};

/// Rotates a field, decodes it and adds the head-locked pair. Every path in the product ends here.
class Renderer {
 public:
  Renderer(RendererSetup setup, const Kernels& kernels);

  std::size_t output_channels() const { return output_channels_; }
  /// How much later a sound leaves than it enters.
  std::size_t latency_frames() const { return latency_frames_; }
  /// How long the output can go on after the input falls silent.
  std::size_t tail_frames() const { return tail_frames_; }

  /// How much input it needs before its output is that of a longer render.
  std::size_t memory_frames() const {
    return tail_frames_ + (stage_ ? stage_->memory_frames() : 0);
  }
  /// Two renders round alike if they start a multiple of this apart.
  std::size_t period_frames() const { return period_frames_; }

  /// See Rotator::start_from.
  void start_from(const Quaternion& head);

  /// Renders exactly one block, and may overwrite `in`. Real-time safe.
  void process(Planes in, ListenerState listener, Planes out);

 private:
  void rotate(ConstPlanes in, const ListenerState& listener, Planes out);

  void apply_gains(Planes in, const ListenerState& listener);
  void render_binaural(ConstPlanes in, const ListenerState& listener, Planes out);

  Layout layout_;
  Target target_;
  std::size_t output_channels_ = 2;
  std::size_t latency_frames_ = 0;
  std::size_t tail_frames_ = 0;
  std::size_t period_frames_;
  std::unique_ptr<Stage> stage_;
  Buffer staged_;
  bool started_ = false;
  Fader field_gain_;
  Fader head_locked_gain_;
  std::optional<Rotator> rotator_;
  std::optional<Convolver> convolver_;
  std::optional<Delay> pair_delay_;
  std::optional<Convolver> headphones_;
  std::optional<Mixer> downmix_;
  std::optional<SpeakerDecoder> speakers_;
  Buffer rotated_;
};

}  // namespace periphon::render
