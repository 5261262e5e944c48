#pragma once

#include <string>

namespace periphon::codecs {

/// A large library, loaded on first use and for good. Linking FFmpeg's would add 70 ms to every
/// start.
class SharedLibrary {
 public:
  /// `folder` is where the build found it, and is tried if the system does not find it.
  /// Throws FileError, as does `get`.
  SharedLibrary(const std::string& name, int major_version, const std::string& folder);

  /// Whether the program had loaded it before we did.
  bool was_loaded() const { return was_loaded_; }

  template <class Function>
  Function get(const char* symbol) const {
    return reinterpret_cast<Function>(address_of(symbol));
  }

 private:
  void* address_of(const char* symbol) const;

  std::string file_name_;
  bool was_loaded_ = false;
  void* handle_ = nullptr;
};

/// Declares a member that points to the library's function of the same name.
// NOLINTBEGIN(bugprone-macro-parentheses): it names a member.
#define PERIPHON_IMPORT(library, function) \
  const decltype(&::function) function = (library).get<decltype(&::function)>(#function)
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace periphon::codecs
