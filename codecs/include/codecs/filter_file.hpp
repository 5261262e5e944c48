#pragma once

#include <string>

#include "codecs/byte_source.hpp"

namespace periphon::codecs {

/// Designed filters as the cache holds them, with the notices that designing them gave.
struct FilterFile {
  struct Notice {
    std::uint32_t code = 0;
    std::string text;
    bool operator==(const Notice&) const = default;
  };

  std::size_t planes = 0;
  std::vector<float> taps;  ///< Plane after plane.
  std::vector<Notice> notices;
};

/// Tells files apart, against accident only. It may differ between builds.
std::uint64_t content_hash(ByteSource& source);

/// Empty if the file is missing, damaged or of another version.
std::optional<FilterFile> read_filter_file(const std::filesystem::path& path);

/// Whole or not at all. Returns false if it cannot be written.
bool write_filter_file(const std::filesystem::path& path, const FilterFile& filters);

/// What the default options design for the built-in HRTF set, if that version, rate and order is
/// built in. Filters that are symmetric come with only the left ear's planes.
std::optional<FilterFile> built_in_filters(std::size_t design_version, std::size_t sample_rate_hz,
                                           std::size_t order);

}  // namespace periphon::codecs
