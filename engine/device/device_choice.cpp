#include "device/device_choice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "codecs/advice.hpp"
#include "codecs/letter_case.hpp"

namespace periphon::engine {
namespace {

/// Without the number that depends on when it was plugged in: the 1 of ALSA's "USB Audio (hw:1,0)",
/// or the 2 of Windows' "Speakers (2- USB Audio)".
std::string without_card_number(std::string name) {
  constexpr const char* digits = "0123456789";
  if (const std::size_t at = name.rfind("hw:"); at != std::string::npos)
    return name.erase(at + 3, name.find_first_not_of(digits, at + 3) - (at + 3));
  const std::size_t first = name.find('(') + 1;
  const std::size_t end = name.find_first_not_of(digits, first);
  if (first > 0 && end > first && end != std::string::npos && name.compare(end, 2, "- ") == 0)
    name.erase(first, end + 2 - first);
  return name;
}

/// Windows lists each device once for every system, and that is no ambiguity.
template <class Test>
std::vector<DeviceInfo> devices_where(std::vector<DeviceInfo> devices, const Test& test) {
  std::erase_if(devices, [&](const DeviceInfo& device) { return !test(device); });
  if (std::ranges::count(devices, wasapi_system, &DeviceInfo::system) > 0)
    std::erase_if(devices, [](const DeviceInfo& device) { return device.system != wasapi_system; });
  return devices;
}

DeviceInfo only_match(const std::vector<DeviceInfo>& matches, const std::string& wanted) {
  if (matches.size() == 1) return matches.front();
  throw DeviceError(codecs::advise(
      "{} \"{}\"; give a number from `periphon devices`",
      matches.empty() ? "no sound device matches" : "several sound devices match", wanted));
}

}  // namespace

DeviceInfo choose_output(const std::vector<DeviceInfo>& devices, const std::string& wanted) {
  if (devices.empty()) {
    throw DeviceError(codecs::advise(
        "there is no sound device; start a sound server, or write a file with `periphon render`"));
  }
  auto matches = devices_where(devices, [&](const DeviceInfo& device) {
    return wanted.empty() ? device.is_default
                          : wanted == std::to_string(device.number) || wanted == device.name;
  });
  if (!matches.empty()) return matches.front();
  if (wanted.find_first_not_of("0123456789") == std::string::npos) return only_match({}, wanted);
  matches = devices_where(devices, [&](const DeviceInfo& device) {
    return codecs::lower_case(device.name + " " + device.system).find(codecs::lower_case(wanted)) !=
           std::string::npos;
  });
  if (matches.empty()) {
    matches = devices_where(devices, [&](const DeviceInfo& device) {
      return without_card_number(device.name) == without_card_number(wanted);
    });
  }
  return only_match(matches, wanted);
}

DeviceInfo find_output_again(const std::vector<DeviceInfo>& devices, const DeviceInfo& lost,
                             const std::vector<DeviceInfo>& others) {
  const auto find_in = [](const std::vector<DeviceInfo>& list, const DeviceInfo& device) {
    return std::ranges::find_if(list, [&](const DeviceInfo& one) {
      return one.name == device.name && one.system == device.system;
    });
  };
  if (const auto same = find_in(devices, lost); same != devices.end()) return *same;
  const auto renumbered = [&](const DeviceInfo& device) {
    return device.system == lost.system && find_in(others, device) == others.end() &&
           without_card_number(device.name) == without_card_number(lost.name);
  };
  return only_match(devices_where(devices, renumbered), lost.name);
}

}  // namespace periphon::engine
