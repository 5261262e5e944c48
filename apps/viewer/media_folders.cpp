#include "viewer/media_folders.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <nlohmann/json.hpp>
#include <set>

#include "periphon/paths.hpp"
#include "web/server.hpp"

namespace periphon::viewer {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_listed = 5000;

std::string ascii_lower_case(std::string text) {
  for (char& letter : text) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return text;
}

bool is_media(const fs::path& path) {
  static const std::set<std::string> endings{
      ".360",  ".aac",  ".ac3", ".aif",  ".aifc", ".aiff", ".amb",  ".ambix", ".bw64", ".bwf",
      ".caf",  ".eac3", ".ec3", ".flac", ".glb",  ".gltf", ".iamf", ".m2ts",  ".m3u8", ".m4a",
      ".m4v",  ".mka",  ".mkv", ".mov",  ".mp3",  ".mp4",  ".mpd",  ".mts",   ".oga",  ".ogg",
      ".opus", ".rf64", ".tbe", ".ts",   ".w64",  ".wav",  ".weba", ".webm",  ".wv"};
  std::error_code error;
  const auto has_ending = [](const fs::path& name) {
    return endings.contains(lower_case_extension(name));
  };
  return has_ending(path) && has_ending(real_path(path)) && fs::is_regular_file(path, error);
}

/// Sorts "take 2" before "Take 10".
std::string sorting_key(const fs::path& path) {
  constexpr std::size_t width = 20;
  std::string key;
  std::string digits;
  for (const char letter : ascii_lower_case(path_to_utf8(path.filename())) + " ") {
    if (letter >= '0' && letter <= '9') {
      digits += letter;
      continue;
    }
    if (!digits.empty()) key += std::string(width - std::min(width, digits.size()), '0');
    key += std::exchange(digits, "") + letter;
  }
  return key;
}

void sort_by_name(std::vector<fs::path>& paths) {
  std::set<std::pair<std::string, fs::path>> sorted;
  for (const fs::path& path : paths) sorted.emplace(sorting_key(path), path);
  paths.clear();
  for (const auto& entry : sorted) paths.push_back(entry.second);
}

std::string unescaped(const std::string& text) {
  std::string bytes;
  for (std::size_t at = 0; at < text.size(); ++at) {
    std::uint8_t byte = 0;
    const char* digits = text.data() + at + 1;
    const bool escaped = text[at] == '%' && at + 2 < text.size() &&
                         std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2;
    bytes += escaped ? static_cast<char>(byte) : text[at];
    at += escaped ? 2 : 0;
  }
  return bytes;
}

[[noreturn]] void refuse_path(const std::string& text) {
  throw web::Forbidden(
      text +
      ": has gone, or is not among the media in the viewer's folders; name its folder when you "
      "start `periphon view`");
}

}  // namespace

std::string lower_case_extension(const fs::path& file) {
  return ascii_lower_case(path_to_utf8(file.extension()));
}

fs::path real_path(const fs::path& path) {
  std::error_code error;
  return fs::canonical(path, error);
}

std::string text_for_page(const fs::path& path) {
  using Handler = nlohmann::json::error_handler_t;
  std::string text = path_to_utf8(path);
  const nlohmann::json json = text;
  if (json.dump(-1, ' ', false, Handler::ignore) == json.dump(-1, ' ', false, Handler::replace))
    return text;
  std::string escaped;
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    escaped += byte > 127 || letter == '%' ? fmt::format("%{:02X}", byte) : std::string(1, letter);
  }
  return escaped;
}

MediaFolders::MediaFolders(const std::vector<fs::path>& folders, std::vector<fs::path> named_files)
    : named_files_(std::move(named_files)) {
  for (const fs::path& folder : folders.empty() ? std::vector<fs::path>{"."} : folders) {
    const fs::path real = real_path(folder);
    if (!real.empty() && std::ranges::count(roots_, real) == 0) roots_.push_back(real);
  }
}

bool MediaFolders::contains(const fs::path& path) const {
  const fs::path real = real_path(path);
  return std::ranges::any_of(roots_, [&](const fs::path& root) {
    const auto [in_root, rest] = std::mismatch(root.begin(), root.end(), real.begin(), real.end());
    return in_root == root.end() && std::none_of(rest, real.end(), [](const fs::path& part) {
             return path_to_utf8(part).starts_with('.');
           });
  });
}

bool MediaFolders::was_named(const fs::path& file) const {
  return std::ranges::count(named_files_, file) > 0;
}

fs::path MediaFolders::find(const std::string& text) const {
  for (const std::string& spelling : {text, unescaped(text)}) {
    if (roots_.empty() || spelling.find('\0') != std::string::npos) break;
    fs::path path = (roots_.front() / path_from_utf8(spelling)).lexically_normal();
    // By its name first, since even to look at a network path on Windows would send credentials.
    const bool starts_inside = std::ranges::any_of(roots_, [&](const fs::path& root) {
      return std::mismatch(root.begin(), root.end(), path.begin(), path.end()).first == root.end();
    });
    if (starts_inside && contains(path)) return path;
  }
  refuse_path(text);
}

fs::path MediaFolders::file(const std::string& text) const {
  for (const fs::path& named : named_files_) {
    if (text_for_page(named) == text) return named;
  }
  fs::path path = find(text);
  // A scene or a playlist finds its files from the folder that it is named in.
  if (!is_media(path) || !contains(path.parent_path())) refuse_path(text);
  return path;
}

MediaFolders::Listing MediaFolders::list(const std::string& folder) const {
  if (folder.empty() && roots_.size() != 1) return {{}, std::nullopt, roots_, {}};
  Listing listing;
  listing.folder = folder.empty() ? roots_.front() : real_path(find(folder));
  std::error_code error;
  if (!fs::is_directory(listing.folder, error)) refuse_path(folder);
  if (std::ranges::count(roots_, listing.folder) == 0) {
    listing.parent = listing.folder.parent_path();
  } else if (roots_.size() > 1) {
    listing.parent = fs::path();
  }
  fs::directory_iterator entry(listing.folder, error);
  if (error)
    throw InputError(fmt::format("{}: cannot be listed ({}); check its permissions",
                                 path_to_utf8(listing.folder), error.message()));
  for (; !error && entry != fs::directory_iterator(); entry.increment(error)) {
    listing.cut_short = listing.folders.size() + listing.files.size() == max_listed;
    if (listing.cut_short) break;
    const fs::path& path = entry->path();
    std::error_code unreadable;
    const bool is_folder = entry->is_directory(unreadable);
    if ((!is_folder && !is_media(path)) || path_to_utf8(path.filename()).starts_with('.')) continue;
    if (contains(path)) {
      (is_folder ? listing.folders : listing.files).push_back(path);
    } else {
      listing.links_left_out = true;
    }
  }
  sort_by_name(listing.folders);
  sort_by_name(listing.files);
  return listing;
}

}  // namespace periphon::viewer
