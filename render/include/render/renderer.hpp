#pragma once

#include <optional>

#include "render/convolver.hpp"
#include "render/delay.hpp"
#include "render/fader.hpp"
#include "render/layout.hpp"
#include "render/listener_state.hpp"
#include "render/mixer.hpp"
#include "render/nonblocking.hpp"
#include "render/reverb.hpp"
#include "render/rotator.hpp"
#include "render/speaker_decoder.hpp"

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
  /// To two ears, for a layout that has nothing but reverb feeds.
  std::vector<std::shared_ptr<const ReverbFilters>> reverbs = {};
};

/// Rotates a field, decodes it and adds the head-locked pair. Every path in the product ends here.
class Renderer {
 public:
  Renderer(const RendererSetup& setup, const Kernels& kernels);

  std::size_t output_channels() const { return output_channels_; }
  /// How much later a sound leaves than it enters.
  std::size_t latency_frames() const { return latency_frames_; }
  /// How long the output can go on after the input falls silent.
  std::size_t tail_frames() const { return tail_frames_; }

  /// Two renders round alike if they start a multiple of this apart.
  std::size_t period_frames() const { return period_frames_; }

  /// Renders exactly one block, and may overwrite `in`. The caller should flush denormals. This and
  /// the rest are real-time safe.
  void process(const Planes& in, const ListenerState& listener, const Planes& out)
      PERIPHON_NONBLOCKING;
  /// After it has rung out and been left: the next block starts from that pose, or else from its
  /// own, and at its own gains.
  void resume(const std::optional<Quaternion>& head_before) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

  /// For one of the same layout and target with other filters: see Convolver.
  bool can_take_over_from(const Renderer& old) const PERIPHON_NONBLOCKING;
  void take_over_from(Renderer& old) PERIPHON_NONBLOCKING;
  bool taking_over() const PERIPHON_NONBLOCKING;

 private:
  void rotate(const ConstPlanes& in, const ListenerState& listener, const Planes& out);

  void apply_gains(const Planes& in, const ListenerState& listener);
  void render_binaural(const ConstPlanes& in, const ListenerState& listener, const Planes& out);

  Layout layout_;
  Target target_;
  std::size_t output_channels_ = 2;
  std::size_t latency_frames_ = 0;
  std::size_t tail_frames_ = 0;
  std::size_t period_frames_;
  std::size_t fade_frames_;
  bool started_ = false;
  Fader field_gain_;
  Fader head_locked_gain_;
  std::optional<Rotator> rotator_;
  std::optional<Convolver> convolver_;
  std::vector<Reverb> reverbs_;
  std::optional<Delay> pair_delay_;
  std::optional<Convolver> headphones_;
  std::optional<Mixer> downmix_;
  std::optional<SpeakerDecoder> speakers_;
  Buffer rotated_;
};

}  // namespace periphon::render
