#pragma once

#include "periphon/input.hpp"
#include "periphon/options.hpp"
#include "periphon/pose.hpp"
#include "periphon/tracker.hpp"

namespace periphon {

/// Told the seconds done, and the total if it is known. Returning false abandons the work.
using ProgressHandler =
    std::function<bool(double done_seconds, std::optional<double> total_seconds)>;

struct RenderFileOptions : RenderOptions {
  Trajectory head;  ///< On the input's own clock.
  /// A live head on top of that. Rendering then keeps pace with the clock.
  std::optional<TrackerOptions> tracker;
  double gain_db = 0;
  /// 32 is float and never limited; 16 and 24 are limited. So are FLAC, which has 24 at most, and
  /// the lossy formats.
  std::size_t bits = 32;
  std::size_t decode_threads = 0;  ///< 0 chooses. The samples do not depend on it.
  ProgressHandler on_progress;
};

struct WrittenFile {
  std::int64_t frames = 0;
  std::size_t channels = 0;
  std::size_t sample_rate_hz = 0;
};

/// Writes at the input's rate, as long as the input and aligned with it. The name's ending chooses
/// FLAC, AIFF, CAF, W64, AU, raw PCM, Ogg Vorbis, Opus or MP3, and that of another audio format is
/// refused. Any other name gets a WAV (RF64 when large), as does "-", which is standard output.
/// Returns nothing if on_progress abandoned it. A file appears only when it is whole.
/// Throws InputError, OutputError, DeviceError or UsageError.
PERIPHON_API std::optional<WrittenFile> render_file(const Input& input,
                                                    const std::filesystem::path& output,
                                                    const RenderFileOptions& options = {});

/// The loudness of what render_file would write as float, with no normalising. For the field, it is
/// that of W and the pair. Returns nothing if on_progress abandoned it. Throws as render_file does.
PERIPHON_API std::optional<Loudness> measure_loudness(const Input& input,
                                                      const RenderFileOptions& options = {});

struct RenderJob {
  Input input;
  std::filesystem::path output;
};

/// How a job ended. With neither a file nor an error, it was abandoned.
struct RenderOutcome {
  std::optional<WrittenFile> written;
  std::string error;
};

/// Renders files side by side, one on each core; cores with no file left help to decode the rest.
/// `decode_threads`, if set, is how many files are rendered at once. A job that fails does not
/// stop the others, and no job may write over another's input or output.
///
/// `on_done` gets each job's index as it ends. It, on_notice and on_progress (with the seconds done
/// in all files, and no total) are called from our threads, one call at a time, and must not throw.
/// Throws UsageError for the options, which may not name a tracker, and InputError for the HRTF set
/// or loudspeakers that they name.
PERIPHON_API std::vector<RenderOutcome> render_files(
    const std::vector<RenderJob>& jobs, const RenderFileOptions& options = {},
    const std::function<void(std::size_t job, const RenderOutcome&)>& on_done = {});

}  // namespace periphon
