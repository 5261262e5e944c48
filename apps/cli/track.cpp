#include <fmt/format.h>

#include <chrono>
#include <thread>

#include "arguments.hpp"
#include "calibrate.hpp"
#include "interrupts.hpp"
#include "terminal.hpp"

namespace periphon::cli {

int track(const Arguments& arguments) {
  using Clock = std::chrono::steady_clock;
  TrackerOptions options = arguments.tracker;
  if (options.source.empty()) options.source = "osc";
  if (arguments.calibrate) return calibrate(options.source);
  const Tracker tracker(options, nullptr, notice);
  notice("listening on " + tracker.description());
  const auto end =
      Clock::now() + std::chrono::duration<double>(arguments.duration_seconds.value_or(1e9));
  std::uint64_t shown = 0;
  for (bool last = false; !last && std::ferror(stdout) == 0;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    last = interrupted() || Clock::now() >= end;
    const TrackerStatus status = tracker.status();
    const std::string line =
        fmt::format("{}  {:5.1f} Hz  {} poses  {} ignored", angles_text(status.head),
                    status.rate_hz, status.poses, status.ignored);
    // A terminal gets one changing line, and a log a line for each change.
    if (last || (!has_status_line() && std::exchange(shown, status.poses) != status.poses)) {
      result(line);
    } else {
      show_status(line);
    }
  }
  return 0;
}

}  // namespace periphon::cli
