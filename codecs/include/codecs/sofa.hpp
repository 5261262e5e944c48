#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "codecs/byte_source.hpp"
#include "codecs/errors.hpp"

namespace periphon::codecs {

/// The responses of a SOFA file at one distance, the left ear first, otherwise as measured.
struct SofaSet {
  double sample_rate_hz = 0;
  std::size_t taps = 0;
  std::vector<std::array<double, 3>> directions;  ///< Unit vectors from the head: front, left, up.
  std::vector<float> responses;                   ///< [direction][ear][tap]
  std::vector<double> delays_frames;              ///< [direction][ear]
};

/// Its bytes, after the checks that cost nothing. Throws FileError.
std::shared_ptr<ByteSource> open_sofa(const std::filesystem::path& path);

/// libmysofa is small and quick, and is trusted with the set that it installs. It silently misreads
/// other valid files, so those go to netCDF first.
enum class SofaOrigin { libmysofa, anywhere };

/// Throws FileError.
SofaSet read_sofa(const std::filesystem::path& path, SofaOrigin origin, const Reporter& reporter);

}  // namespace periphon::codecs
