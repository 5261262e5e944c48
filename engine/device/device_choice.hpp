#pragma once

#include <string_view>

#include "periphon/device.hpp"

// Which of the outputs that PortAudio lists is meant. Both throw DeviceError if none is.
namespace periphon::engine {

/// PortAudio's name for the system that is quick enough for head tracking on Windows.
inline constexpr std::string_view wasapi_system = "Windows WASAPI";

/// See DeviceOptions::device.
DeviceInfo choose_output(const std::vector<DeviceInfo>& devices, const std::string& wanted);

/// The same device in a later list, where the system may have given it another number. `others`
/// were there beside it, so none of them is it, however alike they look.
DeviceInfo find_output_again(const std::vector<DeviceInfo>& devices, const DeviceInfo& lost,
                             const std::vector<DeviceInfo>& others);

}  // namespace periphon::engine
