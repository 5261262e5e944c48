#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace periphon::viewer {

/// What the page may list and open: the media under some folders, and the files that the command
/// line named. A link counts as the place that it leads to.
class MediaFolders {
 public:
  struct Listing {
    std::filesystem::path folder;                 ///< Empty for the list of the folders themselves.
    std::optional<std::filesystem::path> parent;  ///< None at the top.
    std::vector<std::filesystem::path> folders;
    std::vector<std::filesystem::path> files;
    bool cut_short = false;
    bool links_left_out = false;  ///< They lead out of the allowed folders.
  };

  /// With no folders, the current one is allowed.
  MediaFolders(const std::vector<std::filesystem::path>& folders,
               std::vector<std::filesystem::path> named_files);

  /// These take a path from text_for_page, or one from the first folder. They throw web::Forbidden
  /// alike for what is missing and for what is not allowed. An empty `folder` is the top.
  Listing list(const std::string& folder) const;
  std::filesystem::path file(const std::string& text) const;

  /// Whether that is under one of the folders, and not hidden.
  bool contains(const std::filesystem::path& path) const;
  bool was_named(const std::filesystem::path& file) const;

 private:
  std::filesystem::path find(const std::string& text) const;

  std::vector<std::filesystem::path> roots_;  ///< With no links in them.
  std::vector<std::filesystem::path> named_files_;
};

/// The path in UTF-8. If its name is not valid as that, the bytes are escaped as in a URL.
std::string text_for_page(const std::filesystem::path& path);

/// With its dot.
std::string lower_case_extension(const std::filesystem::path& file);

/// Absolute and with no links in it, or empty if there is no such file.
std::filesystem::path real_path(const std::filesystem::path& path);

}  // namespace periphon::viewer
