#pragma once

#include "periphon/device.hpp"
#include "viewer/media_folders.hpp"
#include "viewer/stored_settings.hpp"

// The output devices and HRTF sets that the page can choose from.
namespace periphon::viewer {

/// By its name, since a device's number holds only until others come or go. `chosen` is as in
/// DeviceOptions::device.
StoredSettings::Device device_named(const std::vector<DeviceInfo>& devices,
                                    const std::string& chosen);
/// The other way. Empty if it is not there.
std::optional<std::string> find_device(const std::vector<DeviceInfo>& devices,
                                       const StoredSettings::Device& wanted);

/// The built-in set, as an empty path; `given`; the SOFA files beside that or `media`; and
/// `chosen`.
std::vector<std::filesystem::path> find_hrtf_sets(const std::filesystem::path& given,
                                                  const std::filesystem::path& chosen,
                                                  const std::filesystem::path& media,
                                                  const MediaFolders& allowed);

}  // namespace periphon::viewer
