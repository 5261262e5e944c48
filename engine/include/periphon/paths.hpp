#pragma once

/// @file
/// Converting paths to and from UTF-8, which is the encoding of all of Periphon's text.

#include <filesystem>
#include <string>
#include <string_view>

#include "periphon/export.h"

namespace periphon {

/// Returns a path as UTF-8 text.
///
/// Use it instead of `path::string()`, which on Windows uses a legacy code page, and loses or
/// refuses names in other scripts. On other systems, the bytes pass through unchanged.
PERIPHON_API std::string path_to_utf8(const std::filesystem::path& path);
/// Makes a path from UTF-8 text.
///
/// Use it instead of `path(std::string)`, which on Windows uses a legacy code page, and loses or
/// refuses names in other scripts. On other systems, the bytes pass through unchanged.
PERIPHON_API std::filesystem::path path_from_utf8(std::string_view text);

}  // namespace periphon
