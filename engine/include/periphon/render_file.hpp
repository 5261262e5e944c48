#pragma once

/// @file
/// Offline rendering to files, and measuring loudness.

#include "periphon/input.hpp"
#include "periphon/options.hpp"
#include "periphon/pose.hpp"
#include "periphon/tracker.hpp"

namespace periphon {

/// A callback that is told how many seconds of audio are done, and the total if it is known.
///
/// It is called about ten times for each second of audio. Return false to abandon the work.
using ProgressHandler =
    std::function<bool(double done_seconds, std::optional<double> total_seconds)>;

/// Settings for offline rendering, in addition to those of RenderOptions.
struct RenderFileOptions : RenderOptions {
  Trajectory head;  ///< A planned head movement, timed from the start of the input's file.
  /// A live head tracker, applied on top of #head. Rendering then runs no faster than real time.
  std::optional<TrackerOptions> tracker;
  double gain_db = 0;  ///< A gain on the output, at most 60, applied on top of any normalisation.
  /// The bits in each sample: 16, 24, or 32 for floating point.
  ///
  /// Floating point is never limited. The other two are, as are FLAC, which has at most 24 bits,
  /// and the lossy formats.
  std::size_t bits = 32;
  /// How many threads decode, up to 256, or 0 to choose. The samples are the same with any number.
  std::size_t decode_threads = 0;
  ProgressHandler on_progress;  ///< Is told the progress, and can abandon the work.
};

/// The size and format of an audio file that was written.
struct WrittenFile {
  std::int64_t frames = 0;         ///< Its length.
  std::size_t channels = 0;        ///< How many channels it has.
  std::size_t sample_rate_hz = 0;  ///< The rate of #frames.
};

/// Renders an input to an audio file.
///
/// The output has the input's sample rate and length, and is aligned with it. The call blocks until
/// it is done, and the file appears only when it is complete.
/// @param input What to render.
/// @param output The file to write. Its extension chooses FLAC, AIFF, CAF, W64, AU, raw PCM, Ogg
/// Vorbis, Opus or MP3, and that of any other audio format is refused. Any other name gets a WAV
/// file, or RF64 if it is large. "-" writes WAV to standard output.
/// @param options The target, head movement and sample format.
/// @return What was written, or nothing if RenderFileOptions::on_progress abandoned the work.
/// @throws InputError if the input, HRTF set, headphone filter or layout file cannot be used.
/// @throws OutputError if the file cannot be written, or is also an input.
/// @throws DeviceError if RenderFileOptions::tracker cannot be opened.
/// @throws UsageError if an option is out of range, or the extension is refused.
/// @throws Cancelled if RenderOptions::keep_going returns false.
PERIPHON_API std::optional<WrittenFile> render_file(const Input& input,
                                                    const std::filesystem::path& output,
                                                    const RenderFileOptions& options = {});

/// Measures the loudness of what render_file() would write as floating point, without normalising.
///
/// For Target::field, it measures W and the head-locked pair. It blocks until it is done.
/// @return The measurements, or nothing if RenderFileOptions::on_progress abandoned the work.
/// @throws InputError if the input, HRTF set, headphone filter or layout file cannot be used.
/// @throws UsageError if an option is out of range, there are over 64 channels to measure, or this
/// build cannot measure loudness.
/// @throws Cancelled if RenderOptions::keep_going returns false.
PERIPHON_API std::optional<Loudness> measure_loudness(const Input& input,
                                                      const RenderFileOptions& options = {});

/// One file for render_files() to render.
struct RenderJob {
  Input input;                   ///< What to render.
  std::filesystem::path output;  ///< The file to write, whose extension chooses the format.
};

/// How a RenderJob ended. If it has neither a file nor an error, the job was abandoned.
struct RenderOutcome {
  std::optional<WrittenFile> written;  ///< What was written. Empty unless the job succeeded.
  std::string error;                   ///< Why the job failed, in one line. Empty if it did not.
};

/// Renders several files in parallel, each as render_file() would.
///
/// Each core renders one file, and cores with no file left help to decode the rest. A job that
/// fails does not stop the others. A job fails if it would write over any job's input, or an
/// earlier job's output. The call blocks until all have ended.
///
/// `on_done` and the options' callbacks are called from worker threads, one call at a time, and
/// must not throw. RenderFileOptions::on_progress gets the seconds done in all files, and no total.
/// @param jobs The inputs, and the file to write for each.
/// @param options The settings for every job. RenderFileOptions::decode_threads, if it is not 0, is
/// how many files are rendered at once.
/// @param on_done Is given each job's index and outcome as it ends. It is not called for a job that
/// was abandoned before it started.
/// @return The outcome of each job, in the order of `jobs`.
/// @throws UsageError if an option is out of range, or RenderFileOptions::tracker is set.
/// @throws InputError if the HRTF set, headphone filter or layout file cannot be used.
/// @throws Cancelled if RenderOptions::keep_going returns false. Finished files are kept.
PERIPHON_API std::vector<RenderOutcome> render_files(
    const std::vector<RenderJob>& jobs, const RenderFileOptions& options = {},
    const std::function<void(std::size_t job, const RenderOutcome&)>& on_done = {});

}  // namespace periphon
