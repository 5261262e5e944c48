#pragma once

/// @file
/// Reading a text file in any common encoding, and replacing a file safely.

#include <filesystem>
#include <string_view>

#include "periphon/error.hpp"

namespace periphon {

/// Reads a whole text file, and returns it as UTF-8 with LF line endings.
///
/// The file may be in UTF-8, UTF-16, UTF-32 or Windows-1252, as text editors save them.
/// @throws InputError if the file cannot be read.
PERIPHON_API std::string read_text_file(const std::filesystem::path& path);

/// Writes a whole file, and returns once it is on the disk.
///
/// Any older file of that name stays as it was until the new one is complete.
/// @throws OutputError if the file cannot be written.
PERIPHON_API void write_whole_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace periphon
