#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "periphon/error.hpp"

namespace periphon::viewer {

/// What the page has chosen, and later runs start with. What is empty has not been chosen.
/// docs/viewer.md has the format.
struct StoredSettings {
  struct Device {
    std::string name;  ///< Empty for the system's default.
    std::string system;
  };

  std::optional<Device> device;
  std::optional<std::filesystem::path> hrtf;  ///< An empty path is the built-in set.
  std::optional<double> volume_db;

  bool empty() const { return !device && !hrtf && !volume_db; }
};

/// A file that cannot be understood is a notice, and is never replaced.
StoredSettings load_settings(const NoticeHandler& on_notice);
/// Writes those that are set, and keeps the rest, which another run may have changed.
void store_settings(const StoredSettings& changes, const NoticeHandler& on_notice);

}  // namespace periphon::viewer
