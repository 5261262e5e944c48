#pragma once

#include <cstdint>
#include <memory>

#include "periphon/device.hpp"
#include "periphon/input.hpp"
#include "periphon/listener.hpp"

namespace periphon {

/// One version of a sound, for headphones.
struct Stimulus {
  Input input;
  Hrtf hrtf = {};
  std::optional<unsigned> max_order = {};
  double gain_db = 0;
  /// Makes it an anchor: flat within 0.1 dB up to here, 25 dB down at 8/7 of it and 50 dB at 9/7.
  std::optional<double> low_pass_hz = {};
  bool tracked = true;
  double tracker_delay_seconds = 0;  ///< Up to 2, to the nearest 128 frames.
  /// Takes only the field's first order, and raises that to max_order, by default 5.
  bool upmix = false;
};

struct ComparisonOptions {
  std::optional<DeviceOptions> device;  ///< Leave it empty to call pull_interleaved().
  std::size_t sample_rate_hz = 48000;   ///< The device's own is used if it refuses this.
  double fade_seconds = 0.005;          ///< Each half of a switch: 0.001 to 1.
  NoticeHandler on_notice;
  KeepGoing keep_going = {};
  CacheFolder cache_folder = {};
};

struct ComparisonStatus {
  double seconds = 0;  ///< In the stimuli, of the sound that is at the ear.
  Pose head;
  std::uint64_t underruns = 0;
  std::uint64_t limited_blocks = 0;
  bool device_lost = false;
};

/// Loops several stimuli in step, from memory, and lets one be heard. All are rendered all the
/// time, so every switch is alike: a raised-cosine fade out, then one in, with no overlap. Any
/// thread may call, as for a Player. The stimuli fix the HRTF sets and levels, so the last three of
/// Listener's functions throw UsageError.
class PERIPHON_API Comparison final : public Listener {
 public:
  static constexpr double shortest_loop_seconds = 0.5;

  /// Throws DeviceError or UsageError.
  explicit Comparison(const ComparisonOptions& options = {});
  ~Comparison() override;

  std::size_t sample_rate_hz() const PERIPHON_NONBLOCKING;
  std::string device_name() const;

  /// Stops, decodes these in place of the last, and loops the whole of the shortest. Returns its
  /// length in seconds. Throws InputError, also if they need over 2 GB, or UsageError.
  double load(const std::vector<Stimulus>& stimuli);
  /// Fades even to the one that is playing. An index that there is no stimulus for is silence.
  /// After silence, the loop starts again. Real-time safe.
  void choose(std::optional<std::size_t> stimulus) PERIPHON_NONBLOCKING;
  /// The sound dips for 5 ms on each side of the loop's seam. Throws UsageError if it is too short
  /// or not inside the stimuli.
  void set_loop(double from_seconds, double to_seconds);
  /// It starts on. While it is off, each choice plays the loop once, from its start. Real-time
  /// safe.
  void set_repeating(bool on) PERIPHON_NONBLOCKING;

  /// Two channels, limited. Real-time safe. With a device of ours, it writes only silence.
  void pull_interleaved(float* samples, std::size_t frames) PERIPHON_NONBLOCKING;
  ComparisonStatus status() const PERIPHON_NONBLOCKING;

  void set_hrtf(const Hrtf& hrtf) override;
  void set_levels(const Levels& levels) override;
  SceneControls& scene(std::size_t item) override;

 private:
  engine::Controls& controls() PERIPHON_NONBLOCKING override;

  struct State;
  std::unique_ptr<State> state_;
};

/// A stimulus as it reaches the ears.
struct StimulusReport {
  double seconds = 0;
  double loudness_lufs = 0;    ///< Facing the front. Minus infinity for silence.
  double peak_db = 0;          ///< The highest sample, facing each of four ways.
  double lag_seconds = 0;      ///< Behind the first stimulus, by cross-correlation.
  double correlation = 1;      ///< With the first stimulus at that lag, from 0 to 1.
  bool same_as_first = false;  ///< To the sample, also just after the head has turned.
  bool clipped = false;        ///< The file itself is flat at full scale somewhere.
  /// Whether a turn of the head changes it. Not so for stereo, order 0, or with `tracked` off.
  bool follows_head = false;
};

/// Throws as Comparison::load does.
PERIPHON_API std::vector<StimulusReport> examine_stimuli(const std::vector<Stimulus>& stimuli,
                                                         std::size_t sample_rate_hz,
                                                         const NoticeHandler& on_notice = {});
PERIPHON_API std::vector<StimulusReport> examine_stimuli(const std::vector<Stimulus>& stimuli,
                                                         std::size_t sample_rate_hz,
                                                         const NoticeHandler& on_notice,
                                                         const KeepGoing& keep_going);
/// The same, with the options' sample rate, handlers and cache folder.
PERIPHON_API std::vector<StimulusReport> examine_stimuli_with(const std::vector<Stimulus>& stimuli,
                                                              const ComparisonOptions& options);

}  // namespace periphon
