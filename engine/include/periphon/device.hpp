#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "periphon/error.hpp"

namespace periphon {

struct DeviceInfo {
  int number = 0;  ///< Holds only until devices come or go.
  std::string name;
  std::string system;  ///< Such as "ALSA".
  std::size_t channels = 0;
  double sample_rate_hz = 0;
  double latency_seconds = 0;
  bool is_default = false;
};

struct DeviceOptions {
  std::string device;  ///< A number, a name or a part of just one name. Empty for the default.
  std::optional<double> latency_seconds;  ///< A wish, which the device may round or ignore.
  /// Lets ALSA and JACK write to stderr, for the whole process, and gives the routing as a notice.
  bool verbose = false;
  /// For each of our channels, the device's output, from 1, or 0 to leave it out. By default, a
  /// loudspeaker goes to the output of its name where the system names them.
  std::vector<std::size_t> routing = {};
};

/// The outputs, perhaps none. Throws DeviceError if PortAudio cannot start.
PERIPHON_API std::vector<DeviceInfo> output_devices(bool verbose = false);
/// The same, or Cancelled: a frozen sound server can take half a minute to give up on.
PERIPHON_API std::vector<DeviceInfo> output_devices(bool verbose, const KeepGoing& keep_going);

}  // namespace periphon
