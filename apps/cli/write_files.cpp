#include <fmt/format.h>

#include <chrono>
#include <map>
#include <set>

#include "arguments.hpp"
#include "interrupts.hpp"
#include "periphon/paths.hpp"
#include "terminal.hpp"

// The commands that turn one file into another.
namespace periphon::cli {
namespace {

namespace fs = std::filesystem;

void announce(const std::string& output, const WrittenFile& written) {
  result(fmt::format(
      "wrote {}: {:.3f} s, {} channel{}, {} Hz", output == "-" ? "standard output" : output,
      static_cast<double>(written.frames) / static_cast<double>(written.sample_rate_hz),
      written.channels, written.channels == 1 ? "" : "s", written.sample_rate_hz));
}

int report(const std::string& output, const std::optional<WrittenFile>& written) {
  if (!written) {
    notice(output + ": interrupted, and not written");
    throw Error("interrupted");
  }
  announce(output, *written);
  return 0;
}

RenderFileOptions file_options(const Arguments& arguments, const Trajectory& head) {
  RenderFileOptions options;
  static_cast<RenderOptions&>(options) = arguments.rendering;
  options.keep_going = {};  // on_progress does it, and lets us say what was not written.
  options.head = head;
  if (!arguments.tracker.source.empty()) options.tracker = arguments.tracker;
  options.gain_db = arguments.gain_db.value_or(0);
  options.bits = arguments.bits;
  options.decode_threads = arguments.threads;
  options.on_progress = progress_line();
  return options;
}

/// scene.opus becomes scene.wav, or scene.opus.wav if there is a scene.mp4 too.
std::vector<RenderJob> jobs_for_folder(const Arguments& arguments) {
  std::map<fs::path, std::size_t> stems;
  for (const std::string& name : arguments.files) ++stems[path_from_utf8(name).stem()];
  std::vector<RenderJob> jobs;
  for (const std::string& name : arguments.files) {
    const fs::path file = path_from_utf8(name);
    if (file == "-")
      throw UsageError(
          "standard input has no name to give a file in a folder; render it by itself, with -o "
          "OUT.wav");
    fs::path output =
        path_from_utf8(arguments.output) / (stems[file.stem()] > 1 ? file.filename() : file.stem());
    output += ".wav";
    refuse_to_replace(path_from_utf8(arguments.head_file), path_to_utf8(output));
    jobs.push_back({arguments.input(name), output});
  }
  return jobs;
}

bool is_folder(const std::string& output) {
  // On Windows, to ask about a named pipe is to connect to it.
  if (output == "-" || output.starts_with(R"(\\.\pipe\)")) return false;
  const fs::path path = path_from_utf8(output);
  std::error_code missing;
  return !path.has_filename() || fs::is_directory(path, missing);
}

int render_to_folder(const Arguments& arguments) {
  const fs::path folder = path_from_utf8(arguments.output);
  std::error_code error;
  const std::set<fs::path> file_endings{".wav", ".WAV", ".flac", ".aif",  ".aiff",
                                        ".caf", ".w64", ".ogg",  ".opus", ".mp3"};
  if (folder == "-" ||
      (!fs::is_directory(folder, error) && file_endings.contains(folder.extension())))
    throw UsageError(arguments.output + ": several files cannot go into one; give -o a folder");
  const std::vector<RenderJob> jobs = jobs_for_folder(arguments);
  const RenderFileOptions options = file_options(arguments, arguments.head());
  fs::create_directories(folder, error);
  if (error)
    throw OutputError(fmt::format("{}: cannot be made a folder ({}); choose another name",
                                  arguments.output, error.message()));

  std::size_t written = 0;
  render_files(jobs, options, [&](std::size_t job, const RenderOutcome& outcome) {
    if (!outcome.error.empty()) notice(outcome.error);
    if (!outcome.written) return;
    announce(path_to_utf8(jobs[job].output), *outcome.written);
    ++written;
  });
  if (written == jobs.size()) return 0;
  notice(fmt::format("{} of {} files were not written", jobs.size() - written, jobs.size()));
  if (interrupted()) throw Error("interrupted");
  return 1;
}

}  // namespace

ProgressHandler progress_line() {
  using Clock = std::chrono::steady_clock;
  return [due = Clock::now() + std::chrono::milliseconds(300)](
             double done, std::optional<double> total) mutable {
    if (Clock::now() >= due) {
      due = Clock::now() + std::chrono::milliseconds(100);
      show_status(total > 0 ? fmt::format("{:3.0f}%  {} of {}", 100 * done / *total,
                                          clock_time(done), clock_time(*total))
                            : clock_time(done));
    }
    return !interrupted();
  };
}

int render_with_head(const Arguments& arguments, const Trajectory& head) {
  return report(arguments.output,
                render_file(arguments.input(arguments.files.front()),
                            path_from_utf8(arguments.output), file_options(arguments, head)));
}

void refuse_to_replace(const std::filesystem::path& input, const std::string& output) {
  if (std::error_code missing;
      !input.empty() && fs::equivalent(input, path_from_utf8(output), missing)) {
    throw OutputError(output + ": is also an input; choose another name for the output");
  }
}

int render(const Arguments& arguments) {
  if (arguments.files.size() > 1 || is_folder(arguments.output)) return render_to_folder(arguments);
  refuse_to_replace(path_from_utf8(arguments.head_file), arguments.output);
  return render_with_head(arguments, arguments.head());
}

int encode(const Arguments& arguments) {
  EncodeFileOptions options;
  static_cast<EncodeOptions&>(options) = arguments.encoding;
  if (!arguments.head_locked_file.empty()) {
    Input& pair = options.head_locked.emplace(arguments.head_locked_file);
    pair.strict = arguments.strict;
    pair.start_seconds = arguments.start_seconds;
    pair.duration_seconds = arguments.duration_seconds;
  }
  options.max_order = arguments.rendering.max_order;
  options.upmix = arguments.rendering.upmix;
  options.on_progress = progress_line();
  return report(arguments.output, encode_file(arguments.input(arguments.files.front()),
                                              path_from_utf8(arguments.output), options));
}

}  // namespace periphon::cli
