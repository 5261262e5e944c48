#include <fmt/format.h>

#include "arguments.hpp"
#include "interrupts.hpp"
#include "periphon/speaker_test.hpp"
#include "terminal.hpp"

namespace periphon::cli {

int devices(const Arguments& arguments) {
  if (!arguments.device.verbose) hide_library_chatter();
  const auto outputs = output_devices(arguments.device.verbose, not_interrupted);
  if (outputs.empty())
    notice(
        "there is no sound device; start a sound server, or write a file with `periphon render`");
  for (const DeviceInfo& device : outputs) {
    result(fmt::format("{:3}  {} ({}): {} channels, {:.0f} Hz, {:.1f} ms{}", device.number,
                       device.name, device.system, device.channels, device.sample_rate_hz,
                       1000 * device.latency_seconds, device.is_default ? ", default" : ""));
  }
  return 0;
}

int speakers(const Arguments& arguments) {
  if (!arguments.device.verbose) hide_library_chatter();
  const std::string& layout = arguments.rendering.loudspeakers;
  test_loudspeakers({layout == "stereo" || layout == "binaural" ? "" : layout, arguments.device,
                     arguments.gain_db.value_or(0), arguments.loop,
                     [](const TestedSpeaker& speaker) {
                       result(fmt::format("{:3}  {}", speaker.channel, speaker.name));
                     },
                     notice, not_interrupted});
  return 0;
}

}  // namespace periphon::cli
