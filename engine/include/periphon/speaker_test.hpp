#pragma once

/// @file
/// A noise test for checking that each loudspeaker is wired to the right output.

#include <functional>
#include <string>

#include "periphon/device.hpp"

namespace periphon {

/// The loudspeaker that test_loudspeakers() is playing through.
struct TestedSpeaker {
  std::size_t channel = 0;  ///< Its channel in the speaker layout, counted from 1.
  std::string name;  ///< Its name and direction, such as "front left (azimuth 30, elevation 0)".
};

/// Settings for test_loudspeakers().
struct SpeakerTestOptions {
  /// The speaker layout, as in RenderOptions::loudspeakers. Empty for stereo.
  std::string loudspeakers;
  DeviceOptions device = {};  ///< The sound device, and the routing to its outputs.
  double gain_db = 0;  ///< At most 12. At 0, the noise's RMS level is 26 dB below full scale.
  bool loop = false;   ///< Repeats the test until #keep_going returns false.
  /// A callback for the start of each loudspeaker's burst. It runs on the calling thread.
  std::function<void(const TestedSpeaker&)> on_speaker = {};
  NoticeHandler on_notice = {};  ///< Receives notices. If it is empty, they are dropped.
  KeepGoing keep_going = {};     ///< If it returns false, the test fades out and ends.
};

/// Plays a burst of noise through each loudspeaker in turn, routed as a Player would route it.
///
/// It blocks until the test is over, which takes 1.2 s for each loudspeaker.
/// @throws DeviceError if the sound device cannot be opened, or is lost.
/// @throws InputError if the layout file cannot be used.
/// @throws UsageError if an option is out of range.
/// @throws Cancelled if SpeakerTestOptions::keep_going returns false while the device is being
/// opened. After that, the call just returns.
PERIPHON_API void test_loudspeakers(const SpeakerTestOptions& options);

}  // namespace periphon
