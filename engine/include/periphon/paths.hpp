#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "periphon/export.h"

// All of Periphon's text is UTF-8. On Windows, path::string() and path(std::string) use a legacy
// code page instead, and lose or refuse names in other scripts. Elsewhere these two pass the bytes
// through.
namespace periphon {

PERIPHON_API std::string path_to_utf8(const std::filesystem::path& path);
PERIPHON_API std::filesystem::path path_from_utf8(std::string_view text);

}  // namespace periphon
