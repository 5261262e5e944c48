#pragma once

/// @file
/// The Renderer, which renders samples that you have decoded, inside your own audio callback.

#include <memory>

#include "periphon/listener.hpp"

namespace periphon {

/// The channels and sample rate of ambisonic PCM.
///
/// There are (order + 1)^2 channels in ACN order with SN3D normalisation, then the head-locked left
/// and right if they are present.
struct FieldFormat {
  unsigned order = 1;                  ///< The ambisonic order, from 0 to 31.
  bool head_locked = false;            ///< Whether a head-locked stereo pair follows the field.
  std::size_t sample_rate_hz = 48000;  ///< From 4000 to 384000.

  /// Returns the number of channels, including the head-locked pair.
  std::size_t channels() const {
    return std::size_t{order + 1} * (order + 1) + (head_locked ? 2 : 0);
  }
};

/// A snapshot of a Renderer's meters, from Renderer::status.
struct RendererStatus {
  std::uint64_t frames = 0;  ///< The frames processed since construction or Renderer::reset.
  Pose head;                 ///< The head pose as rendered, after recentring and the scene offset.
  /// The time since the last Listener::set_pose. Empty if there has been none.
  std::optional<double> pose_age_seconds;
  /// The recent time spent rendering, as a share of the audio's duration. One call in 32 is timed.
  double load = 0;
  double peak = 0;  ///< The output's peak level, where 1 is full scale. It falls by 20 dB a second.
  std::uint64_t limited_blocks = 0;  ///< How many blocks the limiter has turned down.
  double deepest_limiting_db = 0;    ///< The limiter's lowest gain so far: 0 or less.
};

/// Renders a sound field or a Scene from PCM that you supply, inside your own audio callback.
///
/// It starts no thread, and its output has the input's sample rate. An input sample that is not
/// finite is taken as silence. The head pose, gains and HRTF set are controlled through its base
/// class, Listener, from any thread.
///
/// @code
/// periphon::Renderer renderer(periphon::FieldFormat{.order = 3, .sample_rate_hz = 48000});
/// // On any thread:
/// renderer.set_pose(periphon::Pose::from_angles({.yaw = 30}));
/// // In the audio callback, with 16 channels in and 2 out:
/// renderer.process(in, out, frames);
/// @endcode
class PERIPHON_API Renderer final : public Listener {
 public:
  /// How many frames you will pass to each call of process().
  enum class Frames {
    any,          ///< Any number, at the cost of one block of delay.
    whole_blocks  ///< A multiple of RenderOptions::block_frames, which adds no delay.
  };
  /// Whether a limiter keeps the output under full scale.
  enum class Limiting {
    off,  ///< The output may exceed full scale. This is the default.
    on    ///< The output is limited, at the cost of 1 ms of delay.
  };

  /// Makes a renderer for a sound field, with no limiter.
  ///
  /// It designs the filters on the calling thread, which can take seconds unless they are cached or
  /// Hrtf::method is BinauralMethod::magls. Not real-time safe.
  /// @throws InputError if the HRTF set, headphone filter or layout file cannot be used.
  /// @throws UsageError if the format or an option is out of range, or the target is
  /// Target::decoded.
  /// @throws Cancelled if RenderOptions::keep_going returns false.
  explicit Renderer(const FieldFormat& format, const RenderOptions& options = {},
                    Frames frames = Frames::any);
  /// Makes a renderer for a sound field, with or without a limiter.
  ///
  /// It blocks and throws as Renderer(const FieldFormat&, const RenderOptions&, Frames) does.
  Renderer(const FieldFormat& format, const RenderOptions& options, Frames frames,
           Limiting limiting);
  /// Makes a renderer for a scene of positioned sources, with no limiter.
  ///
  /// It designs the filters and reverbs on the calling thread. Not real-time safe.
  /// @param scene The sources, whose order is that of the input channels. A point source takes one
  /// channel, and a sound field (order + 1)^2. The scene is copied.
  /// @param sample_rate_hz The rate of the input and the output, from 4000 to 384000.
  /// @param options Sources are encoded at its RenderOptions::max_order, by default 5.
  /// @param frames How many frames you will pass to each call of process().
  /// @param scene_options Only SceneOptions::changes and SceneOptions::custom_attenuation apply.
  /// @throws InputError if the HRTF set, headphone filter or layout file cannot be used.
  /// @throws UsageError if the scene, the rate or an option is out of range, or the target is
  /// Target::decoded.
  /// @throws Cancelled if RenderOptions::keep_going returns false.
  Renderer(const Scene& scene, std::size_t sample_rate_hz, const RenderOptions& options = {},
           Frames frames = Frames::any, const SceneOptions& scene_options = {});
  /// Makes a renderer for a scene of positioned sources, with or without a limiter.
  ///
  /// Its other parameters and its exceptions are those of
  /// Renderer(const Scene&, std::size_t, const RenderOptions&, Frames, const SceneOptions&).
  Renderer(const Scene& scene, std::size_t sample_rate_hz, const RenderOptions& options,
           Frames frames, const SceneOptions& scene_options, Limiting limiting);
  /// Frees the renderer. Stop calling it from every thread first. Not real-time safe.
  ~Renderer() override;

  /// Returns how many channels process() reads. Thread-safe and real-time safe.
  std::size_t input_channels() const PERIPHON_NONBLOCKING;
  /// Returns how many channels process() writes. Thread-safe and real-time safe.
  std::size_t output_channels() const PERIPHON_NONBLOCKING;
  /// Returns the delay from a sample going in to its sound coming out.
  ///
  /// A new headphone filter can change it. The part that RenderOptions::upmix adds delays the
  /// input, but not head tracking or live sources. Thread-safe and real-time safe.
  std::size_t latency_frames() const PERIPHON_NONBLOCKING;

  /// Renders audio that has a buffer for each channel.
  ///
  /// For one thread at a time. Real-time safe.
  /// @param in input_channels() pointers, each to `frames` samples.
  /// @param out output_channels() pointers, each with room for `frames` samples.
  /// @param frames Any number, or a multiple of the block size with Frames::whole_blocks.
  /// @return False, with silence written, if `frames` breaks the promise of Frames::whole_blocks.
  bool process(const float* const* in, float* const* out, std::size_t frames) PERIPHON_NONBLOCKING;
  /// Renders interleaved audio.
  ///
  /// For one thread at a time. Real-time safe.
  /// @param in `frames` times input_channels() samples.
  /// @param out Room for `frames` times output_channels() samples.
  /// @param frames Any number, or a multiple of the block size with Frames::whole_blocks.
  /// @return False, with silence written, if `frames` breaks the promise of Frames::whole_blocks.
  bool process_interleaved(const float* in, float* out, std::size_t frames) PERIPHON_NONBLOCKING;

  /// Renders audio with an exact head pose, for a host that smooths poses itself.
  ///
  /// For one thread at a time. Real-time safe.
  /// @param in input_channels() pointers, each to `frames` samples.
  /// @param out output_channels() pointers, each with room for `frames` samples.
  /// @param frames Any number, or a multiple of the block size with Frames::whole_blocks.
  /// @param head Replaces the pose from set_pose(). It is reached at the end of the next block,
  /// with no prediction.
  /// @return False if `head` is zero or not finite: the audio is then rendered with the last good
  /// pose. Also false, with silence written, if `frames` breaks the promise of
  /// Frames::whole_blocks.
  bool process(const float* const* in, float* const* out, std::size_t frames, const Pose& head)
      PERIPHON_NONBLOCKING;

  /// Discards all buffered sound, as is needed after a seek.
  ///
  /// Filter and reverb tails end at once, and live sources stop. The pose and the other controls
  /// stay as they are. Only for the thread that calls process(). Real-time safe.
  void reset() PERIPHON_NONBLOCKING;
  /// Returns the renderer's meters. Thread-safe and real-time safe.
  RendererStatus status() const PERIPHON_NONBLOCKING;
  /// Tells the renderer your output latency, for set_pose_ahead() and set_predict_to_ear().
  ///
  /// Thread-safe and real-time safe.
  /// @param seconds How long the first frame of each process() call takes to reach the ear, from 0
  /// to 10.
  /// @return False, with nothing changed, if it is out of range.
  bool set_output_latency(double seconds) PERIPHON_NONBLOCKING;

  /// Returns the renderer's live sources, which are valid until it is destroyed.
  ///
  /// Thread-safe. It can throw, so get the reference outside the audio callback.
  /// @throws UsageError unless RenderOptions::live_sources reserved some.
  LiveSources& sources() override;
  /// Changes the HRTF set or headphone filter, with a 20 ms cross-fade.
  ///
  /// It designs the filters on the calling thread, which can take seconds. The old ones are freed
  /// by the next set_hrtf() or set_levels(). If it throws, the old set stays. Thread-safe, but not
  /// real-time safe.
  /// @throws InputError if the SOFA file or headphone filter cannot be used.
  /// @throws UsageError if a field of `hrtf` is out of range or does not suit the target.
  /// @throws Cancelled if RenderOptions::keep_going returns false.
  void set_hrtf(const Hrtf& hrtf) override;
  /// Changes the dynamic range control (DRC), with a cross-fade.
  ///
  /// PCM has no metadata, so only the built-in effects of Levels::drc apply, and a loudness target
  /// just gives a notice: use set_gain() instead. Thread-safe, but not real-time safe.
  /// @throws UsageError if a value is out of range, or names a downmix or DRC set. The old levels
  /// stay.
  void set_levels(const Levels& levels) override;
  /// Returns the controls for the sources of the Scene that the renderer was made with.
  ///
  /// They are valid until the renderer is destroyed. Thread-safe. It can throw, so get the
  /// reference outside the audio callback.
  /// @throws UsageError if `item` is not 0, or the renderer was made for a sound field.
  SceneControls& scene(std::size_t item) override;

 private:
  engine::Controls& controls() PERIPHON_NONBLOCKING override;

  class State;
  std::unique_ptr<State> state_;
};

}  // namespace periphon
