#pragma once

#include <optional>

#include "device/output_routing.hpp"
#include "periphon/device.hpp"

// What a host API takes a stream's channels to be. PortAudio passes them on and does not say.
namespace periphon::engine {

/// The outputs of a stream that is wide enough for these channels: at least as many, and no more
/// than the device has. Those that the host API does not name are no_position.
OutputPositions host_outputs(const DeviceInfo& device, const OutputPositions& channels);

struct PulseAddress {
  std::string server;  ///< Empty for the default, as is the sink.
  std::string sink;
};

/// Where the device's sound goes, if that is a PulseAudio server or PipeWire's stand-in for one.
std::optional<PulseAddress> pulse_address_of(const DeviceInfo& device);

}  // namespace periphon::engine
