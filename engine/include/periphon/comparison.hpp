#pragma once

/// @file
/// Switching between versions of a sound in a listening test, and measuring them beforehand.

#include <cstdint>
#include <memory>

#include "periphon/device.hpp"
#include "periphon/input.hpp"
#include "periphon/listener.hpp"

namespace periphon {

/// One version of a sound in a listening test, and how to render it binaurally.
struct Stimulus {
  Input input;     ///< The sound. Its length must be known, so it cannot be a pipe.
  Hrtf hrtf = {};  ///< The HRTF set and filter design to render it with.
  /// The highest ambisonic order to render. Empty for the input's own.
  std::optional<unsigned> max_order = {};
  double gain_db = 0;  ///< A gain for matching levels, at most 60.
  /// The cut-off of a low-pass filter that makes it an anchor, from 100 to 100000. The filter is
  /// flat within 0.1 dB up to here, 25 dB down at 8/7 of this frequency, and 50 dB down at 9/7.
  std::optional<double> low_pass_hz = {};
  bool tracked = true;  ///< Whether head tracking applies. If not, the head faces the front.
  /// Extra head-tracking latency, from 0 to 2. It is rounded to the nearest 128 frames.
  double tracker_delay_seconds = 0;
  /// Takes only the sound field's first order, and upmixes that to #max_order, by default 5.
  bool upmix = false;
};

/// Settings for a Comparison.
struct ComparisonOptions {
  /// The sound device to play on. Leave it empty to call Comparison::pull_interleaved yourself.
  std::optional<DeviceOptions> device;
  /// The output's sample rate, from 4000 to 384000. If the device refuses it, its own is used.
  std::size_t sample_rate_hz = 48000;
  /// The length of the fade-out, and of the fade-in, at each switch: from 0.001 to 1.
  double fade_seconds = 0.005;
  NoticeHandler on_notice;        ///< Receives notices. If it is empty, they are dropped.
  KeepGoing keep_going = {};      ///< Can cancel opening the device, decoding and filter design.
  CacheFolder cache_folder = {};  ///< Where designed filters are kept between runs.
};

/// A snapshot of a Comparison's position and meters, from Comparison::status.
struct ComparisonStatus {
  double seconds = 0;                ///< The time in the stimuli that is being heard now.
  Pose head;                         ///< The head pose as rendered, before any tracker delay.
  std::uint64_t underruns = 0;       ///< How many times the sound device has run dry.
  std::uint64_t limited_blocks = 0;  ///< How many blocks the limiter has turned down.
  bool device_lost = false;          ///< Whether the sound device has failed for good.
};

/// Loops several stimuli in step, from memory, and switches between them for a listening test.
///
/// All the stimuli are rendered all the time, so every switch sounds alike: a raised-cosine
/// fade-out, then a fade-in, with no overlap. The output is binaural.
///
/// Any thread may call any function, except that only one thread at a time may pull audio, and
/// destruction must not overlap other calls. Listener's pose and gain controls work, but
/// set_hrtf(), set_levels(), scene() and sources() throw UsageError.
///
/// @code
/// periphon::ComparisonOptions options;
/// options.device = periphon::DeviceOptions{};
/// periphon::Comparison comparison(options);
/// comparison.load({{.input = "choir.wav"}, {.input = "choir.wav", .max_order = 1}});
/// comparison.choose(0);  // The reference.
/// // When the listener presses a key:
/// comparison.choose(1);  // First order, from the same moment.
/// @endcode
class PERIPHON_API Comparison final : public Listener {
 public:
  /// The shortest length of a loop, and so of a stimulus.
  static constexpr double shortest_loop_seconds = 0.5;

  /// Opens any sound device, and starts silent with no stimuli. Not real-time safe.
  /// @throws DeviceError if the sound device cannot be opened.
  /// @throws UsageError if an option is out of range.
  /// @throws Cancelled if ComparisonOptions::keep_going returns false.
  explicit Comparison(const ComparisonOptions& options = {});
  /// Fades out, releases any sound device and frees the stimuli.
  ~Comparison() override;

  /// Returns the output's sample rate. Thread-safe and real-time safe.
  std::size_t sample_rate_hz() const PERIPHON_NONBLOCKING;
  /// Returns the sound device's name, or an empty string if there is no device.
  ///
  /// Thread-safe, but not real-time safe.
  std::string device_name() const;

  /// Stops the sound, and decodes a set of stimuli into memory in place of the last set.
  ///
  /// The loop becomes the whole of the shortest stimulus. Nothing is heard until choose(). If it
  /// throws, the last set stays loaded. Thread-safe, but not real-time safe.
  /// @return The length of the shortest stimulus, in seconds.
  /// @throws InputError if an input or HRTF set cannot be used, a stimulus is a pipe or is shorter
  /// than #shortest_loop_seconds, or they need over 2 GB together.
  /// @throws UsageError if there are no stimuli, or a setting is out of range.
  /// @throws Cancelled if ComparisonOptions::keep_going returns false.
  double load(const std::vector<Stimulus>& stimuli);
  /// Switches to a stimulus, or to silence.
  ///
  /// It fades out and in even if that stimulus is already playing. After silence, the loop starts
  /// from its beginning. Thread-safe and real-time safe.
  /// @param stimulus An index in the list given to load(). No value, or an index beyond the list,
  /// means silence.
  void choose(std::optional<std::size_t> stimulus) PERIPHON_NONBLOCKING;
  /// Sets the part of the stimuli that loops, in seconds from their start.
  ///
  /// The sound dips for 5 ms on each side of the loop point. Thread-safe, but not real-time safe.
  /// @throws UsageError if the loop is shorter than #shortest_loop_seconds, or is not inside the
  /// stimuli.
  void set_loop(double from_seconds, double to_seconds);
  /// Sets whether the loop repeats, as it does at first.
  ///
  /// While this is off, each choose() plays the loop once, from its start. Thread-safe and
  /// real-time safe.
  void set_repeating(bool on) PERIPHON_NONBLOCKING;

  /// Renders the next frames of limited, binaural output, for your own audio callback.
  ///
  /// It writes only silence if ComparisonOptions::device is set. For one thread at a time.
  /// Real-time safe.
  /// @param samples Room for `frames` pairs of samples, left then right.
  /// @param frames Any number.
  void pull_interleaved(float* samples, std::size_t frames) PERIPHON_NONBLOCKING;
  /// Returns the position, head pose and meters. Thread-safe and real-time safe.
  ComparisonStatus status() const PERIPHON_NONBLOCKING;

  /// Always throws, since each stimulus has its own HRTF set: see Stimulus::hrtf.
  /// @throws UsageError always.
  void set_hrtf(const Hrtf& hrtf) override;
  /// Always throws, since the stimuli's levels are fixed: see Stimulus::gain_db.
  /// @throws UsageError always.
  void set_levels(const Levels& levels) override;
  /// Always throws, since a stimulus's objects are fixed: see Input::scene.
  /// @throws UsageError always.
  SceneControls& scene(std::size_t item) override;

 private:
  engine::Controls& controls() PERIPHON_NONBLOCKING override;

  struct State;
  std::unique_ptr<State> state_;
};

/// Measurements of a stimulus's binaural output, from examine_stimuli().
struct StimulusReport {
  double seconds = 0;  ///< The stimulus's length.
  /// Its integrated loudness, with the head facing the front. Minus infinity for silence.
  double loudness_lufs = 0;
  double peak_db = 0;  ///< Its highest sample, in dBFS, over head yaws of 0, 90, 180 and 270.
  /// Its delay behind the first stimulus, by cross-correlation of their first 10 s.
  double lag_seconds = 0;
  double correlation = 1;  ///< Its correlation with the first stimulus at that lag, from 0 to 1.
  /// Whether it matches the first stimulus sample for sample, also just after a head turn. This is
  /// false for the first stimulus itself.
  bool same_as_first = false;
  bool clipped = false;  ///< Whether the input itself is flat at full scale somewhere.
  /// Whether a head turn changes it. False for stereo, order 0, or with Stimulus::tracked off.
  bool follows_head = false;
};

/// Renders stimuli offline and measures them, to find unintended cues before a listening test.
///
/// It blocks until all are rendered.
/// @return A report for each stimulus, in order.
/// @throws InputError if an input or HRTF set cannot be used, a stimulus is a pipe, or they need
/// over 2 GB together.
/// @throws UsageError if there are no stimuli, a setting is out of range, or this build cannot
/// measure loudness.
PERIPHON_API std::vector<StimulusReport> examine_stimuli(const std::vector<Stimulus>& stimuli,
                                                         std::size_t sample_rate_hz,
                                                         const NoticeHandler& on_notice = {});
/// Renders stimuli offline and measures them, with a way to cancel.
///
/// It also throws InputError and UsageError, as the overload without `keep_going` does.
/// @return A report for each stimulus, in order.
/// @throws Cancelled if `keep_going` returns false.
PERIPHON_API std::vector<StimulusReport> examine_stimuli(const std::vector<Stimulus>& stimuli,
                                                         std::size_t sample_rate_hz,
                                                         const NoticeHandler& on_notice,
                                                         const KeepGoing& keep_going);
/// Renders stimuli offline and measures them, with the options of a Comparison.
///
/// It uses their sample rate, callbacks and cache folder, and opens no device. It also throws
/// InputError and UsageError, as examine_stimuli() does.
/// @return A report for each stimulus, in order.
/// @throws Cancelled if ComparisonOptions::keep_going returns false.
PERIPHON_API std::vector<StimulusReport> examine_stimuli_with(const std::vector<Stimulus>& stimuli,
                                                              const ComparisonOptions& options);

}  // namespace periphon
