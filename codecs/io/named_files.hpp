#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace periphon::codecs {

/// Keeps the files that a document names local, and inside its folder unless the user allows more.
/// Failures throw FileError, whose text follows the file's name.
class NamedFiles {
 public:
  /// `document` is what to call it in messages, such as "scene".
  NamedFiles(const std::optional<std::filesystem::path>& folder, bool allow_outside,
             std::string document);

  /// Absolute. Empty if the document came from a pipe or from memory.
  const std::filesystem::path& folder() const { return folder_; }

  /// The path that a URI stands for, not yet checked against the folder.
  std::filesystem::path locate(const std::string& uri, const std::filesystem::path& base) const;
  /// With links followed, so that one cannot lead out unseen.
  std::filesystem::path checked(const std::filesystem::path& path) const;
  std::filesystem::path resolve(const std::string& uri) const {
    return checked(locate(uri, folder_));
  }

 private:
  std::filesystem::path folder_;
  bool allow_outside_;
  std::string document_;
};

}  // namespace periphon::codecs
