#pragma once

#include <filesystem>
#include <string>

#include "codecs/byte_source.hpp"

namespace periphon::codecs {

inline constexpr std::size_t max_text_bytes = 512 << 20;

/// A file that a person saved, as UTF-8 with "\n" line ends. Takes UTF-8, UTF-16 and UTF-32 with
/// or without a byte-order mark; anything else is read as Windows-1252. Throws FileError.
std::string read_text_file(const std::filesystem::path& path);

/// The same, for a stretch of some bytes.
std::string read_text(ByteSource& source, std::uint64_t offset, std::uint64_t size_bytes);

}  // namespace periphon::codecs
