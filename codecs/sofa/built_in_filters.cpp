// Optimised filters for the default HRTF set. kemar/README.md has their format.

#include <cstring>

#include "codecs/filter_file.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

constexpr std::uint64_t filter_words[] = {
#include "filters.inc"
};

}  // namespace

std::optional<FilterFile> built_in_filters(std::size_t design_version, std::size_t sample_rate_hz,
                                           std::size_t order) {
  ByteReader fields({reinterpret_cast<const std::uint8_t*>(filter_words), sizeof filter_words},
                    Endian::little, "the built-in filters");
  if (fields.u32() != design_version) return std::nullopt;
  for (std::uint32_t left = fields.u32(); left > 0; --left) {
    const std::size_t own_rate_hz = fields.u32();
    const std::size_t own_order = fields.u32();
    const std::size_t planes = fields.u32();
    const ByteView bytes = fields.bytes(planes * fields.u32() * sizeof(float));
    if (own_rate_hz != sample_rate_hz || own_order != order) continue;
    std::vector<float> taps(bytes.size() / sizeof(float));
    std::memcpy(taps.data(), bytes.data(), bytes.size());
    return FilterFile{planes, std::move(taps), {}};
  }
  return std::nullopt;
}

}  // namespace periphon::codecs
