#pragma once

#include <functional>
#include <string>

#include "periphon/device.hpp"

namespace periphon {

struct TestedSpeaker {
  std::size_t channel = 0;  ///< From 1.
  std::string name;         ///< Such as "front left (azimuth 30)".
};

struct SpeakerTestOptions {
  std::string loudspeakers;  ///< As in RenderOptions. Empty for stereo.
  DeviceOptions device = {};
  double gain_db = 0;  ///< At 0, the noise is 26 dB below full scale. At most 12.
  bool loop = false;
  std::function<void(const TestedSpeaker&)> on_speaker = {};  ///< Told as each one starts.
  NoticeHandler on_notice = {};
  KeepGoing keep_going = {};  ///< Returning false fades out and ends it.
};

/// Plays a burst of noise through each loudspeaker in turn, routed as a Player would route it, and
/// returns when it is over. Throws DeviceError, InputError, UsageError, or Cancelled while the
/// device is being opened.
PERIPHON_API void test_loudspeakers(const SpeakerTestOptions& options);

}  // namespace periphon
