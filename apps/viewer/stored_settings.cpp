#include "viewer/stored_settings.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <nlohmann/json.hpp>

#include "periphon/paths.hpp"
#include "periphon/whole_file.hpp"

namespace periphon::viewer {
namespace {

namespace fs = std::filesystem;

constexpr int settings_version = 1;
constexpr std::uintmax_t max_settings_bytes = 16 << 10;

fs::path folder_in_environment(const std::string& variable) {
#ifdef _WIN32
  const wchar_t* value = _wgetenv(path_from_utf8(variable).c_str());
  return value != nullptr ? value : L"";
#else
  const char* value = std::getenv(variable.c_str());
  return path_from_utf8(value != nullptr ? value : "");
#endif
}

/// Empty if the user has no home.
fs::path settings_file() {
  fs::path folder = folder_in_environment("XDG_CONFIG_HOME");
  if (!folder.is_absolute()) {
#if defined(_WIN32)
    folder = folder_in_environment("APPDATA");
#elif defined(__APPLE__)
    folder = folder_in_environment("HOME") / "Library/Application Support";
#else
    folder = folder_in_environment("HOME") / ".config";
#endif
  }
  return folder.is_absolute() ? folder / "periphon" / "viewer.json" : fs::path();
}

StoredSettings settings_in(const nlohmann::json& json) {
  StoredSettings settings;
  if (json.contains("device"))
    settings.device = {json["device"].at("name").get<std::string>(),
                       json["device"].value("system", "")};
  if (json.contains("hrtf")) settings.hrtf = path_from_utf8(json["hrtf"].get<std::string>());
  if (json.contains("volume_db")) settings.volume_db = json["volume_db"].get<double>();
  return settings;
}

/// Throws InputError.
nlohmann::json read_settings(const fs::path& file) {
  std::error_code error;
  if (!fs::exists(file, error)) return {{"version", settings_version}};
  const auto unusable = [&](std::string_view why) {
    return InputError(fmt::format(
        "{}: {}, so the viewer's settings are neither taken from it nor kept; mend or delete it",
        path_to_utf8(file), why));
  };
  if (fs::file_size(file, error) > max_settings_bytes) throw unusable("is not a small text file");
  try {
    nlohmann::json json = nlohmann::json::parse(read_text_file(file));
    if (const nlohmann::json& version = json.at("version"); version != settings_version) {
      const bool later = version.is_number_integer() && version > settings_version;
      throw unusable(later ? "is from a later Periphon" : "is damaged");
    }
    settings_in(json);
    return json;
  } catch (const nlohmann::json::exception&) {
    throw unusable("is damaged");
  }
}

}  // namespace

StoredSettings load_settings(const NoticeHandler& on_notice) {
  try {
    return settings_in(read_settings(settings_file()));
  } catch (const Error& error) {
    on_notice(error.what());
    return {};
  }
}

void store_settings(const StoredSettings& changes, const NoticeHandler& on_notice) {
  const fs::path file = settings_file();
  if (file.empty() || changes.empty()) return;
  try {
    nlohmann::json json = read_settings(file);
    if (changes.device)
      json["device"] = {{"name", changes.device->name}, {"system", changes.device->system}};
    if (changes.hrtf) json["hrtf"] = path_to_utf8(*changes.hrtf);
    if (changes.volume_db) json["volume_db"] = *changes.volume_db;
    std::error_code error;
    fs::create_directories(file.parent_path(), error);
    write_whole_file(file,
                     json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n");
  } catch (const Error& error) {
    on_notice(error.what());
  }
}

}  // namespace periphon::viewer
