#include "pcm/chunks.hpp"

#include <bit>
#include <cmath>
#include <utility>

#include "pcm/broadcast_wave.hpp"
#include "pcm/core_audio.hpp"

namespace periphon::codecs {
namespace {

using namespace std::string_view_literals;

constexpr float max_matrix_gain = 1e6F;
constexpr auto ambix_uuid = "\x1A\xD3\x18\xC3\x00\xE5\x55\x76\xBE\x2D\x0D\xCA\x24\x60\xBC\x89"sv;
constexpr auto old_ambix_uuid = "IEM.AT/AMBIX/XML"sv;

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
    if (!(std::abs(gain) < max_matrix_gain))
      fail_malformed("its ambiX matrix holds a value that is huge or not a number");
  }
  labels.adaptor = std::move(adaptor);
  return labels;
}

}  // namespace

ChunkFacts read_wave_chunks(const std::vector<Chunk>& chunks, std::size_t channels,
                            const Reporter& reporter) {
  ChunkFacts facts;
  Bytes bext;
  Bytes ixml;
  bool past_data = false;
  for (const Chunk& chunk : chunks) {
    if (chunk.id == "bext") bext = chunk.payload();
    if (chunk.id == "iXML") ixml = chunk.payload();
    if (chunk.id == "fmt " && !past_data)
      facts.labels = wave_format_labels(chunk.payload(), channels);
    if (chunk.id == "chna") facts.chna = chunk.payload();
    const bool is_xml = chunk.id == "axml" || chunk.id == "bxml";
    if (chunk.id == "chna" || is_xml) facts.adm_cut_short = chunk.overruns();
    if (is_xml) {
      XmlPlace& place = chunk.id == "axml" ? facts.axml : facts.bxml;
      place.offset = chunk.offset;
      place.size_bytes = std::min(chunk.size, chunk.bytes_present());
    }
    if (chunk.id == "data" && !std::exchange(past_data, true)) facts.cut_short = chunk.overruns();
  }
  read_recorder_notes(bext, ixml, channels, facts.labels, reporter);
  return facts;
}

ChunkFacts read_wave64_chunks(ByteSource& source, std::size_t channels) {
  ChunkFacts facts;
  for (const Chunk& chunk : chunks_of(source, wave64_framing)) {
    if (chunk.id == "fmt ") facts.labels = wave_format_labels(chunk.payload(), channels);
    if (chunk.id == "data") facts.cut_short = chunk.overruns() && chunk.size >> 62 == 0;
  }
  return facts;
}

ChunkFacts read_aiff_chunks(ByteSource& source, std::size_t channels) {
  ChunkFacts facts;
  for (const Chunk& chunk : chunks_of(source, aiff_framing)) {
    if (chunk.id == "CHAN") facts.labels = core_audio_labels(chunk.payload(), channels);
    if (chunk.id == "SSND") facts.cut_short = chunk.overruns();
  }
  return facts;
}

ChunkFacts read_caf_chunks(ByteSource& source, std::size_t channels) {
  ChunkFacts facts;
  for (const Chunk& chunk : chunks_of(source, caf_framing)) {
    if (chunk.id == "data") facts.cut_short = chunk.overruns() && chunk.size != ~std::uint64_t{0};
    if (chunk.id == "chan" && !facts.labels.adaptor)
      facts.labels = core_audio_labels(chunk.payload(), channels);
    const Bytes uuid = chunk.id == "uuid" ? chunk.payload() : Bytes{};
    if (as_text(uuid).starts_with(ambix_uuid) || as_text(uuid).starts_with(old_ambix_uuid)) {
      facts.labels = extended_ambix_labels(ByteView(uuid).subspan(16), channels);
    }
  }
  return facts;
}

Labels vorbis_labels(ByteSource& source, std::size_t channels) {
  Labels labels = labels_from_mask(channels, xiph_mask(channels), "Vorbis's channel order");
  if (channels == 6) labels.low_passed_channel = 3;
  if (channels < 3 || channels == 4 || channels > 8) return labels;
  const Bytes start = source.read_up_to(0, 64 << 10);
  const std::string_view comments = as_text(start).substr(0, as_text(start).find("\x05vorbis"));
  const auto names = [&](std::string_view writer) {
    return comments.find(writer) != std::string_view::npos;
  };
  // Each passes on the comments of those before it, but FFmpeg replaces the encoder's name.
  const bool as_given = names("=libsndfile") || (names("by SoX") && !names("=Lav"));
  labels.clues.order_in_doubt = as_given || !names("=Lav");
  const Matrix reorder = vorbis_to_wave_order(channels);
  for (std::size_t index = 0; as_given && index < reorder.gains.size(); ++index) {
    if (reorder.gains[index] != 0) labels.clues.written_order.push_back(index % channels);
  }
  return labels;
}

}  // namespace periphon::codecs
