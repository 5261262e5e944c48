#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

// All our text is UTF-8. On Windows, path::string() and path(std::string) use a legacy code page
// instead, and lose or refuse names in other scripts. Elsewhere these pass the bytes through.
namespace periphon::codecs {

std::string path_to_utf8(const std::filesystem::path& path);
std::filesystem::path path_from_utf8(std::string_view text);

/// Empty if the variable is not set.
std::filesystem::path path_in_environment(const char* variable);

/// Such as NUL or a named pipe on Windows, where asking about a pipe connects to it.
bool is_windows_device(const std::filesystem::path& path);

/// The system's words for an error, in UTF-8 and on one line.
std::string error_text(const std::error_code& error);

}  // namespace periphon::codecs
