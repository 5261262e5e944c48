#pragma once

/// @file
/// Listing and choosing sound devices.

#include <cstddef>
#include <optional>
#include <vector>

#include "periphon/error.hpp"

namespace periphon {

/// A sound device that can play audio, from output_devices().
struct DeviceInfo {
  int number = 0;      ///< Its number for DeviceOptions::device. It changes as devices come and go.
  std::string name;    ///< Its name, which DeviceOptions::device also accepts.
  std::string system;  ///< The audio system (PortAudio's host API), such as "ALSA".
  std::size_t channels = 0;    ///< The most output channels that it has.
  double sample_rate_hz = 0;   ///< Its default sample rate.
  double latency_seconds = 0;  ///< The output latency that it suggests for interactive use.
  bool is_default = false;     ///< Whether an empty DeviceOptions::device chooses it.
};

/// Which sound device to open, and how.
struct DeviceOptions {
  /// The device's number, its name, or a part of just one device's name. Empty for the default.
  std::string device;
  /// The output latency to ask for, from 0 to 0.5. The device may round or ignore it.
  std::optional<double> latency_seconds;
  /// Lets ALSA and JACK write to stderr, for the whole process, and gives the routing as a notice.
  bool verbose = false;
  /// The device output for each rendered channel, counted from 1, or 0 to leave that channel out.
  /// If this is empty and the system names its outputs, each loudspeaker goes to the output of the
  /// same name.
  std::vector<std::size_t> routing = {};
};

/// Lists the sound devices that can play audio.
///
/// A frozen sound server can block it for half a minute. Thread-safe, but not real-time safe.
/// @param verbose Lets ALSA and JACK write to stderr, for the whole process.
/// @return The devices, of which there may be none.
/// @throws DeviceError if PortAudio cannot start.
PERIPHON_API std::vector<DeviceInfo> output_devices(bool verbose = false);
/// Lists the sound devices that can play audio, with a way to cancel.
///
/// Use it where the user should not have to wait for a frozen sound server, which can take half a
/// minute to give up on. Thread-safe, but not real-time safe.
/// @param verbose Lets ALSA and JACK write to stderr, for the whole process.
/// @param keep_going Is polled during the wait.
/// @return The devices, of which there may be none.
/// @throws DeviceError if PortAudio cannot start.
/// @throws Cancelled if `keep_going` returns false.
PERIPHON_API std::vector<DeviceInfo> output_devices(bool verbose, const KeepGoing& keep_going);

}  // namespace periphon
