#pragma once

#include "listen/plan.hpp"

namespace periphon::listen {

/// In hexadecimal. That of a file is empty if it cannot be read.
std::string sha256_of_file(const std::filesystem::path& path);
std::string sha256_of_text(const std::string& text);

/// The SHA-256 of every file that a plan plays, by what the file is for.
class FileHashes {
 public:
  explicit FileHashes(const Plan& plan);

  /// Throws InputError if a file no longer has its hash.
  void check_unchanged() const;
  /// Of an item's file for that signal, together with any media that it reads.
  std::string of_sound(const Item& item, const std::string& signal) const;
  /// Of the files that only this listener has.
  TextByKey own(const std::string& code) const;

  TextByKey named;                  ///< Such as "Castanets: reference".
  TextByKey media;                  ///< What those files read in turn, as a glTF scene does.
  std::vector<std::string> faults;  ///< A line for each file that cannot be read.

 private:
  struct File {
    std::string hash;
    std::filesystem::file_time_type written;
  };

  void add(TextByKey& into, const std::string& role, const std::filesystem::path& path);
  void add_sound(const Item& item, const std::string& signal, const std::filesystem::path& path);

  std::map<std::filesystem::path, File> files_;
  std::map<std::string, TextByKey> own_;  ///< By code_key.
};

}  // namespace periphon::listen
