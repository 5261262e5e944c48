#include "viewer/menus.hpp"

#include <algorithm>

namespace periphon::viewer {

namespace fs = std::filesystem;

StoredSettings::Device device_named(const std::vector<DeviceInfo>& devices,
                                    const std::string& chosen) {
  for (const DeviceInfo& device : devices) {
    if (std::to_string(device.number) == chosen) return {device.name, device.system};
  }
  return {chosen, ""};
}

std::optional<std::string> find_device(const std::vector<DeviceInfo>& devices,
                                       const StoredSettings::Device& wanted) {
  if (wanted.system.empty()) return wanted.name;
  // ALSA ends a card's name with its number, such as " (hw:1,0)", which changes too.
  const auto without_card = [](const std::string& name) {
    return name.substr(0, name.rfind(" (hw:"));
  };
  for (const bool exact : {true, false}) {
    for (const DeviceInfo& device : devices) {
      if (device.system == wanted.system &&
          (exact ? device.name == wanted.name
                 : without_card(device.name) == without_card(wanted.name)))
        return std::to_string(device.number);
    }
  }
  return std::nullopt;
}

std::vector<fs::path> find_hrtf_sets(const fs::path& given, const fs::path& chosen,
                                     const fs::path& media, const MediaFolders& allowed) {
  constexpr std::size_t max_sets = 50;
  std::vector<fs::path> sets{fs::path()};
  const auto add = [&](const fs::path& set) {
    if (std::ranges::count(sets, real_path(set), real_path) == 0) sets.push_back(set);
  };
  if (!given.empty()) sets.push_back(given);
  const auto first_found = static_cast<std::ptrdiff_t>(sets.size());
  if (!chosen.empty() && chosen != given) sets.push_back(chosen);
  for (const fs::path& beside : {given, media}) {
    const bool named = beside == given || allowed.was_named(beside);
    std::error_code error;
    for (fs::directory_iterator entry(fs::absolute(beside, error).parent_path(), error);
         !beside.empty() && !error && entry != fs::directory_iterator(); entry.increment(error)) {
      if (entry->path().extension() == ".sofa" && sets.size() < max_sets &&
          (named || allowed.contains(entry->path())))
        add(entry->path());
    }
  }
  std::sort(sets.begin() + first_found, sets.end());
  return sets;
}

}  // namespace periphon::viewer
