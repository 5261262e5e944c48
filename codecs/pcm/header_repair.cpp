#include "pcm/header_repair.hpp"

#include <algorithm>

#include "io/byte_writer.hpp"
#include "pcm/chunk_list.hpp"
#include "track/decoder.hpp"

namespace periphon::codecs {
namespace {

using SizeFault = Chunk::SizeFault;

/// libsndfile has the same limit, but calls a file past it damaged.
std::size_t checked_channels(const std::vector<Chunk>& chunks, std::string_view id, Endian endian,
                             std::size_t offset, std::size_t width_bytes) {
  const auto chunk = std::ranges::find(chunks, id, &Chunk::id);
  const Bytes field = chunk != chunks.end()
                          ? chunk->source->read_up_to(chunk->offset + offset, width_bytes)
                          : Bytes{};
  if (field.size() < width_bytes) return 0;
  const std::uint64_t channels = ByteReader(field, endian, "its header").number(width_bytes);
  if (channels > 0) check_audio_format(channels, min_sample_rate_hz);
  return channels;
}

/// The audio after a header that holds nothing but the format and the tags.
std::shared_ptr<ByteSource> with_plain_header(const std::shared_ptr<ByteSource>& source,
                                              const std::vector<Chunk>& chunks, const Chunk& data) {
  constexpr std::uint64_t unknown = 0xFFFFFFFF;
  ByteWriter kept(Endian::little);
  for (const Chunk& chunk : chunks) {
    const Bytes payload = chunk.id == "fmt " || chunk.id == "LIST" ? chunk.payload() : Bytes{};
    if (payload.size() == chunk.size && chunk.size > 0 && kept.written().size() < 1 << 20)
      kept.text(chunk.id).u32(chunk.size).bytes(payload).zeros(chunk.size % 2);
  }
  const std::uint64_t data_bytes = std::min(data.size, data.bytes_present());
  const bool large = data_bytes >= 0x7F000000;
  const std::uint64_t riff_bytes = (large ? 48 : 12) + kept.written().size() + data_bytes;
  ByteWriter header(Endian::little);
  header.text(large ? "RF64" : "RIFF").u32(large ? unknown : riff_bytes).text("WAVE");
  if (large) header.text("ds64").u32(28).u64(riff_bytes).u64(data_bytes).u64(0).u32(0);
  header.bytes(kept.written()).text("data").u32(large ? unknown : data_bytes);
  return open_stretch(source, data.offset, data_bytes, header.written());
}

std::shared_ptr<ByteSource> repaired_wave(const std::shared_ptr<ByteSource>& source, bool bw64,
                                          const Reporter& reporter) {
  const std::vector<Chunk> chunks = chunks_of(*source, riff_framing);
  const std::size_t channels = checked_channels(chunks, "fmt ", Endian::little, 2, 2);
  const auto data = std::ranges::find(chunks, "data", &Chunk::id);
  if (data == chunks.end()) return source;
  report_size_fault(*data, reporter);
  const bool odd = std::ranges::any_of(chunks, [&](const Chunk& chunk) {
    return chunk.misplaced || chunk.size_fault != SizeFault::none ||
           (chunk.id == "PEAK" && chunk.size != 8 + 8 * channels);
  });
  if (odd) return with_plain_header(source, chunks, *data);
  // BW64 is RF64 by another name.
  return bw64 ? open_stretch(source, 2, source->size().value_or(2) - 2, {'R', 'F'}) : source;
}

std::shared_ptr<ByteSource> repaired_caf(const std::shared_ptr<ByteSource>& source) {
  const std::vector<Chunk> chunks = chunks_of(*source, caf_framing);
  checked_channels(chunks, "desc", Endian::big, 24, 4);
  // Cut short, or with the -1 of a file that was streamed.
  if (chunks.empty() || chunks.back().id != "data" || !chunks.back().overruns()) return source;
  const Chunk& data = chunks.back();
  const auto rest = open_stretch(source, data.offset, data.bytes_present(),
                                 ByteWriter(Endian::big).u64(data.bytes_present()).written());
  return open_callback(
      [source, rest, at = data.offset - 8](std::uint64_t offset, std::span<std::uint8_t> out) {
        return offset >= at
                   ? rest->read_at(offset - at, out)
                   : source->read_at(offset,
                                     out.first(std::min<std::uint64_t>(out.size(), at - offset)));
      },
      source->size());
}

}  // namespace

std::shared_ptr<ByteSource> repaired_for_libsndfile(const std::shared_ptr<ByteSource>& source,
                                                    const Reporter& reporter) {
  const Bytes first_bytes = source->read_up_to(0, 4);
  const std::string_view magic = as_text(first_bytes);
  if (magic == "RIFF" || magic == "RF64" || magic == "BW64")
    return repaired_wave(source, magic == "BW64", reporter);
  if (magic == "caff") return repaired_caf(source);
  if (magic == "riff")
    checked_channels(chunks_of(*source, wave64_framing), "fmt ", Endian::little, 2, 2);
  if (magic == "FORM")
    checked_channels(chunks_of(*source, aiff_framing), "COMM", Endian::big, 0, 2);
  return source;
}

}  // namespace periphon::codecs
