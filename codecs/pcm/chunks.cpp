#include "pcm/chunks.hpp"

#include <bit>
#include <charconv>
#include <cmath>

#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t max_chunks = 4096;
constexpr std::size_t max_metadata_bytes = 8 << 20;
/// The subformat of a .amb file, after the four bytes that say integer or float.
constexpr auto b_format_guid = "\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\x00\x00\x00"sv;
constexpr auto ambix_uuid = "\x1A\xD3\x18\xC3\x00\xE5\x55\x76\xBE\x2D\x0D\xCA\x24\x60\xBC\x89"sv;
constexpr auto old_ambix_uuid = "IEM.AT/AMBIX/XML"sv;

Labels ambisonic_labels(Convention convention, std::string evidence) {
  Labels labels;
  labels.convention = convention;
  labels.evidence = std::move(evidence);
  return labels;
}

Labels wave_format_labels(ByteView payload, std::size_t channels) {
  ByteReader fields(payload, Endian::little, "its fmt chunk");
  if (payload.size() < 40 || fields.u16() != 0xFFFE) return {};
  fields.skip(18);
  const std::uint32_t mask = fields.u32();
  fields.skip(4);
  if (fields.text(12) == b_format_guid)
    return ambisonic_labels(Convention::fuma, "the B-format WAVE subformat");
  return labels_from_mask(channels, mask, "its channel mask");
}

Labels extended_ambix_labels(ByteView payload, std::size_t channels) {
  // The byte order follows the writer's. Neither count can fill its top two bytes.
  const bool big = payload.size() >= 2 && payload[0] == 0 && payload[1] == 0;
  ByteReader fields(payload, big ? Endian::big : Endian::little, "its ambiX matrix");
  const std::size_t rows = fields.u32();
  const std::size_t columns = fields.u32();
  const auto shape = rows <= max_channels ? field_shape(rows) : std::nullopt;
  if (!shape || shape->head_locked || columns == 0 || columns > channels) {
    fail_malformed("its ambiX matrix is {} x {}, which cannot turn {} channels into a field", rows,
                   columns, channels);
  }
  Labels labels = ambisonic_labels(Convention::ambix, "its extended ambiX matrix");
  Matrix adaptor(rows, columns);
  for (float& gain : adaptor.gains) {
    gain = std::bit_cast<float>(fields.u32());
    if (!std::isfinite(gain)) fail_malformed("its ambiX matrix holds a value that is not a number");
  }
  labels.adaptor = std::move(adaptor);
  return labels;
}

}  // namespace

ChunkFacts read_wave_chunks(ByteSource& source, std::size_t channels) {
  ChunkFacts facts;
  std::optional<std::uint64_t> long_data_bytes;
  std::uint64_t offset = 12;
  for (std::size_t count = 0; count < max_chunks; ++count) {
    const Bytes start = source.read_up_to(offset, 48);
    if (start.size() < 8) break;
    ByteReader fields(start, Endian::little, "a chunk");
    const std::string_view id = fields.text(4);
    std::uint64_t size = fields.u32();
    if (id == "ds64") {
      fields.skip(8);
      long_data_bytes = fields.u64();
    } else if (id == "fmt ") {
      facts.labels = wave_format_labels(
          fields.bytes(std::min<std::uint64_t>(size, fields.remaining())), channels);
    } else if (id == "data") {
      // A writer to a pipe cannot know the size, and puts a huge one.
      const bool unknown = size >= 0x7FFFF000 && (size <= 0x80000000 || size == 0xFFFFFFFF);
      if (unknown) size = long_data_bytes.value_or(0);
      facts.cut_short = size > source.size().value_or(0) - offset - 8;
      break;
    }
    offset += 8 + size + size % 2;
  }
  return facts;
}

Labels core_audio_labels(ByteView payload, std::size_t channels) {
  if (payload.size() < 8) return {};
  ByteReader fields(payload, Endian::big, "its chan chunk");
  const std::string evidence = "its Core Audio channel layout";
  const std::uint32_t tag = fields.u32() >> 16;
  const std::uint32_t bitmap = fields.u32();
  switch (tag) {
    case 1:
      return labels_from_mask(channels, bitmap, evidence);
    case 107:
      return ambisonic_labels(Convention::fuma, evidence);
    case 113:
      return labels_from_mask(channels, 0x7, evidence);
    case 117:
      return labels_from_mask(channels, 0x37, evidence);
    case 121:
      return labels_from_mask(channels, 0x3F, evidence);
    case 189:
      return labels_from_mask(channels, 0x63F, evidence);
    case 128: {  // 7.1 with the sides before the backs.
      Labels labels = labels_from_mask(channels, 0x63F, evidence);
      if (channels == 8)
        std::swap_ranges(&labels.speakers[4], &labels.speakers[6], &labels.speakers[6]);
      labels.wave_mask = 0;
      return labels;
    }
    case 190:
      return ambisonic_labels(Convention::ambix, evidence);
    case 191:
      return ambisonic_labels(Convention::n3d, evidence);
    default:
      return {};
  }
}

ChunkFacts read_caf_chunks(ByteSource& source, std::size_t channels) {
  ChunkFacts facts;
  std::uint64_t offset = 8;
  for (std::size_t count = 0; count < max_chunks; ++count) {
    const Bytes start = source.read_up_to(offset, 12);
    if (start.size() < 12) break;
    ByteReader fields(start, Endian::big, "a chunk");
    const std::string_view id = fields.text(4);
    const std::uint64_t size = fields.u64();
    offset += 12;
    if (size > source.size().value_or(0) - offset) {
      facts.cut_short = id == "data" && size != ~std::uint64_t{0};
      break;
    }
    if (id == "chan" || id == "uuid") {
      const Bytes payload =
          source.read_up_to(offset, std::min<std::uint64_t>(size, max_metadata_bytes));
      const std::string_view text = as_text(payload);
      if (id == "chan" && !facts.labels.adaptor) {
        facts.labels = core_audio_labels(payload, channels);
      } else if (text.starts_with(ambix_uuid) || text.starts_with(old_ambix_uuid)) {
        facts.labels = extended_ambix_labels(ByteView(payload).subspan(16), channels);
      }
    }
    offset += size;
  }
  return facts;
}

ChunkFacts read_flac_blocks(ByteSource& source, std::size_t channels) {
  constexpr auto key = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x"sv;
  const Bytes start = source.read_up_to(0, 64 << 10);
  const std::string_view text = as_text(start);
  std::uint64_t mask = xiph_mask(channels);
  if (const std::size_t at = text.find(key); at != std::string_view::npos) {
    std::from_chars(text.data() + at + key.size(), text.data() + text.size(), mask, 16);
  }
  return {labels_from_mask(channels, mask, "FLAC's channel order")};
}

}  // namespace periphon::codecs
