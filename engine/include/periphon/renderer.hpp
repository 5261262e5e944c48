#pragma once

#include <memory>

#include "periphon/listener.hpp"

namespace periphon {

/// PCM from a host: (order + 1)^2 ACN/SN3D channels, then head-locked left and right if present.
struct FieldFormat {
  unsigned order = 1;
  bool head_locked = false;
  std::size_t sample_rate_hz = 48000;

  std::size_t channels() const {
    return std::size_t{order + 1} * (order + 1) + (head_locked ? 2 : 0);
  }
};

/// The fields mean what they do in PlayerStatus.
struct RendererStatus {
  std::uint64_t frames = 0;  ///< Processed since it was made or reset.
  Pose head;
  std::optional<double> pose_age_seconds;
  double load = 0;  ///< Lately. Only one call in 32 is timed.
  double peak = 0;
  std::uint64_t limited_blocks = 0;
  double deepest_limiting_db = 0;
};

/// Renders PCM that the host has decoded itself. It starts no thread. A sample that is not finite
/// is taken as silence.
class PERIPHON_API Renderer final : public Listener {
 public:
  /// `any` count of frames in each call costs one block of delay; `whole_blocks` costs none.
  enum class Frames { any, whole_blocks };
  /// Keeps the output under full scale, for 1 ms of delay. It is off unless asked for.
  enum class Limiting { off, on };

  /// Throws InputError for the HRTF set, or UsageError.
  explicit Renderer(const FieldFormat& format, const RenderOptions& options = {},
                    Frames frames = Frames::any);
  Renderer(const FieldFormat& format, const RenderOptions& options, Frames frames,
           Limiting limiting);
  /// Takes a channel for each source, or a field's channels, in order. Sources are placed at the
  /// options' max_order, or else 5. Of `scene_options`, only the changes and the attenuation count.
  Renderer(const Scene& scene, std::size_t sample_rate_hz, const RenderOptions& options = {},
           Frames frames = Frames::any, const SceneOptions& scene_options = {});
  Renderer(const Scene& scene, std::size_t sample_rate_hz, const RenderOptions& options,
           Frames frames, const SceneOptions& scene_options, Limiting limiting);
  ~Renderer() override;

  std::size_t input_channels() const PERIPHON_NONBLOCKING;
  std::size_t output_channels() const PERIPHON_NONBLOCKING;
  /// From a sample going in to its sound coming out. A new headphone filter can change it. The
  /// upmix's share delays the input, but not the head or live sources.
  std::size_t latency_frames() const PERIPHON_NONBLOCKING;

  /// Takes a pointer for each channel. Real-time safe; one thread at a time. Returns false, and
  /// writes silence, if whole blocks were promised and `frames` is not.
  bool process(const float* const* in, float* const* out, std::size_t frames) PERIPHON_NONBLOCKING;
  bool process_interleaved(const float* in, float* out, std::size_t frames) PERIPHON_NONBLOCKING;

  /// For a host that smooths poses itself: `head` replaces set_pose's, and is reached at the end
  /// of the next block with no prediction. If it has no length or is not finite, the audio is
  /// rendered with the last good pose, and this returns false.
  bool process(const float* const* in, float* const* out, std::size_t frames, const Pose& head)
      PERIPHON_NONBLOCKING;

  /// Forgets all sound so far, as after a seek: tails end at once, and live sources stop. The pose
  /// and the other controls stay. Real-time safe, for the thread that calls process().
  void reset() PERIPHON_NONBLOCKING;
  /// These two are real-time safe, from any thread.
  RendererStatus status() const PERIPHON_NONBLOCKING;
  /// How long the first frame of each process() call takes to reach the ear, for set_pose_ahead and
  /// set_predict_to_ear. Returns false unless it is from 0 to 10.
  bool set_output_latency(double seconds) PERIPHON_NONBLOCKING;

  LiveSources& sources() override;
  void set_hrtf(const Hrtf& hrtf) override;
  void set_levels(const Levels& levels) override;
  SceneControls& scene(std::size_t item) override;

 private:
  engine::Controls& controls() PERIPHON_NONBLOCKING override;

  class State;
  std::unique_ptr<State> state_;
};

}  // namespace periphon
