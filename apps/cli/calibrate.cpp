#include "calibrate.hpp"

#include <fmt/format.h>

#include <array>
#include <cstdio>
#include <future>
#include <thread>

#include "interrupts.hpp"
#include "periphon/tracker.hpp"
#include "terminal.hpp"

namespace periphon::cli {
namespace {

/// Where there is no keyboard to say when.
constexpr std::chrono::seconds time_for_a_pose(4);

/// On a thread that can be left behind, since a read cannot be interrupted on every system.
void wait_for_enter() {
  std::packaged_task<void()> read_line([] {
    int key = 0;
    while (key != '\n' && key != EOF) key = std::getchar();
    if (key == EOF) std::this_thread::sleep_for(time_for_a_pose);
  });
  const std::future<void> pressed = read_line.get_future();
  std::thread(std::move(read_line)).detach();
  while (pressed.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
    if (interrupted()) exit_by_interrupt();
  }
}

/// A sender's addresses could hold anything.
std::string as_shell_word(const std::string& text) {
#ifdef _WIN32
  std::string word = text;
  std::erase_if(word, [](char letter) { return letter == '"' || letter == '%'; });
  return '"' + word + '"';
#else
  std::string word = "'";
  for (const char letter : text)
    word += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return word + "'";
#endif
}

}  // namespace

int calibrate(const std::string& tracker_source) {
  constexpr std::array requests{
      "face the front, with your head level", "turn your head to the left, by about 60 degrees",
      "face the front again, then look up by about 40 degrees",
      "face the front again, then tilt right, with your ear towards your shoulder"};
  TrackerCalibration calibration(tracker_source, notice);
  notice("listening on " + calibration.description());
  for (std::size_t step = 0; step < requests.size(); ++step) {
    notice(fmt::format("{} of {}: {}; hold still and press Enter", step + 1, requests.size(),
                       requests[step]));
    wait_for_enter();
    calibration.capture(static_cast<TrackerCalibration::Step>(step));
  }
  const TrackerCalibration::Result fit = calibration.fit();
  notice(
      fmt::format("the tracker read {:.0f} degrees left, {:.0f} up and {:.0f} to the right{}",
                  fit.turns.yaw, fit.turns.pitch, fit.turns.roll,
                  fit.profile.empty() ? "" : fmt::format(", as the {} profile does", fit.profile)));
  result(fmt::format("--tracker {} --osc-map {}", as_shell_word(fit.options.source),
                     as_shell_word(fit.options.mapping)));
  return 0;
}

}  // namespace periphon::cli
