#include <fmt/core.h>

#include <chrono>

#include "arguments.hpp"
#include "terminal.hpp"

// The commands that turn one file into another.
namespace periphon::cli {
namespace {

/// Quick jobs end before it first appears.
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

int report(const std::string& output, const std::optional<WrittenFile>& written) {
  if (!written) {
    notice(output + ": interrupted, and not written");
    throw Error("interrupted");
  }
  result(fmt::format(
      "wrote {}: {:.3f} s, {} channel{}, {} Hz", output,
      static_cast<double>(written->frames) / static_cast<double>(written->sample_rate_hz),
      written->channels, written->channels == 1 ? "" : "s", written->sample_rate_hz));
  return 0;
}

}  // namespace

int render_with_head(const Arguments& arguments, const Trajectory& head) {
  RenderFileOptions options;
  static_cast<RenderOptions&>(options) = arguments.rendering;
  options.head = head;
  if (!arguments.tracker.source.empty()) options.tracker = arguments.tracker;
  options.gain_db = arguments.gain_db;
  options.bits = arguments.bits;
  options.decode_threads = arguments.threads;
  options.on_progress = progress_line();
  return report(arguments.output,
                render_file(arguments.input(arguments.files.front()), arguments.output, options));
}

void refuse_to_replace(const std::filesystem::path& input, const std::string& output) {
  if (std::error_code missing; std::filesystem::equivalent(input, output, missing)) {
    throw OutputError(output + ": is also an input; choose another name for the output");
  }
}

int render(const Arguments& arguments) {
  refuse_to_replace(arguments.head_file, arguments.output);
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
  options.on_progress = progress_line();
  return report(arguments.output,
                encode_file(arguments.input(arguments.files.front()), arguments.output, options));
}

}  // namespace periphon::cli
