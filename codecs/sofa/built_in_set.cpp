// The default HRTF set. kemar/README.md has its credit, terms and format.

#include <bit>

#include "io/byte_reader.hpp"
#include "sofa/sofa_arrays.hpp"

namespace periphon::codecs {
namespace {

static_assert(std::endian::native == std::endian::little);
constexpr std::uint64_t kemar_words[] = {
#include "kemar.inc"
};

}  // namespace

ByteView built_in_set_bytes() {
  return {reinterpret_cast<const std::uint8_t*>(kemar_words), sizeof kemar_words};
}

SofaArrays built_in_set_arrays() {
  ByteReader fields(built_in_set_bytes(), Endian::little, "the built-in HRTF set");
  SofaArrays sofa;
  sofa.data_type = "FIR";
  sofa.receivers = 2;
  sofa.sample_rate.values = {static_cast<float>(fields.u32())};
  sofa.measurements = fields.u32();
  sofa.taps = fields.u32();
  const std::size_t distinct = fields.u32();
  sofa.source_position.type = "spherical";
  for (std::size_t index = 0; index < 3 * sofa.measurements; ++index)
    sofa.source_position.values.push_back(std::bit_cast<float>(fields.u32()));
  ByteReader choices(fields.bytes(4 * sofa.measurements), Endian::little, "the built-in HRTF set");
  const ByteView responses = fields.bytes(2 * distinct * sofa.taps);
  sofa.responses.values.reserve(2 * sofa.measurements * sofa.taps);
  while (choices.remaining() > 0) {
    const ByteView taps = responses.subspan(2 * sofa.taps * choices.u16(), 2 * sofa.taps);
    for (std::size_t at = 0; at < taps.size(); at += 2) {
      const auto sample = static_cast<std::int16_t>(taps[at] | taps[at + 1] << 8);
      sofa.responses.values.push_back(static_cast<float>(sample) / 32768);
    }
  }
  return sofa;
}

}  // namespace periphon::codecs
