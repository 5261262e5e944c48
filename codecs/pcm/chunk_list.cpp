#include "pcm/chunk_list.hpp"

#include <algorithm>
#include <utility>

namespace periphon::codecs {
namespace {

constexpr std::size_t max_chunks = 4096;
constexpr std::size_t max_metadata_bytes = 8 << 20;
constexpr std::size_t max_stray_zeros = 1 << 20;
constexpr std::size_t look_ahead_bytes = 4096;
constexpr std::uint64_t four_gigabytes = std::uint64_t{1} << 32;

/// A writer to a pipe cannot know the size, and RF64 cannot fit it, so both put a huge one.
bool is_placeholder(std::uint64_t size) {
  return size >= 0x7FFFF000 && (size <= 0x80000000 || size == 0xFFFFFFFF);
}

/// Where the next byte that is not zero lies, if it is near.
std::optional<std::uint64_t> after_zeros(ByteSource& source, std::uint64_t offset) {
  for (std::size_t piece = 16, passed = 0; passed < max_stray_zeros; passed += piece, piece *= 2) {
    const Bytes bytes = source.read_up_to(offset + passed, piece);
    const std::size_t found = as_text(bytes).find_first_not_of('\0');
    if (found != std::string_view::npos) return offset + passed + found;
  }
  return std::nullopt;
}

bool looks_like_riff_chunk(ByteSource& source, std::uint64_t offset) {
  const Bytes header = source.read_up_to(offset, 8);
  if (header.size() < 8) return false;
  ByteReader fields(header, Endian::little, "a chunk");
  const std::string_view id = fields.text(4);
  const bool lettered = std::ranges::all_of(id, [](char c) {
    return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == ' ' ||
           c == '_';
  });
  return lettered && (fields.u32() <= source.size().value_or(0) - offset - 8 || id == "axml" ||
                      id == "chna" || id == "LIST" || id == "iXML" || id == "bext");
}

bool is_followed_by_chunk(const Chunk& data, std::uint64_t size) {
  const auto next = after_zeros(*data.source, data.offset + size);
  return next && (looks_like_riff_chunk(*data.source, *next) ||
                  looks_like_riff_chunk(*data.source, *next + size % 2));
}

/// A recorder that loses power leaves a size of 0, or the one that it last wrote.
bool audio_runs_on(const Chunk& data) {
  const std::uint64_t rest = data.bytes_present() - data.size;
  if (rest < (data.size == 0 ? 1 : look_ahead_bytes) || is_followed_by_chunk(data, data.size))
    return false;
  if (data.size == 0) return true;
  const Bytes next = data.source->read_up_to(data.offset + data.size, look_ahead_bytes);
  for (const std::string_view tag : {"ID3", "TAG", "APETAGEX"}) {
    if (as_text(next).substr(0, tag.size() + 1).find(tag) != std::string_view::npos) return false;
  }
  const std::uint64_t end = data.offset + data.bytes_present();
  const bool padding = !after_zeros(*data.source, data.offset + data.size) &&
                       !after_zeros(*data.source, end - look_ahead_bytes);
  const Bytes start = data.source->read_up_to(4, 4);
  const std::uint64_t riff_bytes = ByteReader(start, Endian::little, "its header").u32();
  return !padding && (riff_bytes + 8 <= data.offset + data.size + 1 || is_placeholder(riff_bytes));
}

void correct_data_size(Chunk& data, std::optional<std::uint64_t> long_size) {
  if (is_placeholder(data.size) && long_size) {
    data.size = *long_size;
  } else if (is_placeholder(data.size)) {
    data.size_fault = Chunk::SizeFault::unknown;
    data.size = data.bytes_present();
  }
  if (data.overruns()) return;
  const std::uint64_t rest = data.bytes_present() - data.size;
  const std::uint64_t unwrapped = data.size + rest / four_gigabytes * four_gigabytes;
  if (unwrapped > data.size && !is_followed_by_chunk(data, data.size) &&
      (rest % four_gigabytes < 8 || is_followed_by_chunk(data, unwrapped))) {
    data.size_fault = Chunk::SizeFault::wrapped;
    data.size = unwrapped;
  } else if (audio_runs_on(data)) {
    data.size_fault = Chunk::SizeFault::never_closed;
    data.size = data.bytes_present();
  }
}

/// Where the chunk after `last` starts, which is not always where it should.
std::optional<std::uint64_t> next_riff_chunk(const Chunk& last, std::uint64_t expected) {
  if (last.size % 2 != 0 && !looks_like_riff_chunk(*last.source, expected) &&
      looks_like_riff_chunk(*last.source, expected - 1))
    return expected - 1;
  return after_zeros(*last.source, expected);
}

}  // namespace

Bytes Chunk::payload() const {
  return source->read_up_to(offset, std::min<std::uint64_t>(size, max_metadata_bytes));
}

void report_size_fault(const Chunk& data, const Reporter& reporter) {
  if (data.size_fault == Chunk::SizeFault::never_closed)
    reporter.damage("its header does not count all its audio, as when a recorder loses power",
                    "played to the end of the file");
  if (data.size_fault == Chunk::SizeFault::wrapped)
    reporter.notice(
        NoticeKind::value_assumed,
        "it is past the 4 GB that a WAV's header can count, so its length is taken from "
        "the file's size");
}

std::vector<Chunk> chunks_of(ByteSource& source, const ChunkFraming& framing) {
  const std::size_t header_bytes = framing.id_bytes + framing.size_bytes;
  const bool riff = &framing == &riff_framing;
  std::vector<Chunk> chunks;
  std::optional<std::uint64_t> long_data_bytes;
  bool past_data = false;
  std::uint64_t expected = framing.first_offset;
  for (auto offset = riff ? after_zeros(source, expected) : expected; offset;) {
    const Bytes header = source.read_up_to(*offset, header_bytes);
    if (header.size() < header_bytes) break;
    if (chunks.size() == max_chunks) {
      if (header[0] == 0) break;  // Padding.
      fail("it has over {} chunks, which is the limit; write it again without the extra ones",
           max_chunks);
    }
    ByteReader fields(header, framing.endian, "a chunk");
    std::string id(fields.text(framing.id_bytes).substr(0, 4));
    const std::uint64_t size =
        fields.number(framing.size_bytes) - (framing.size_counts_header ? header_bytes : 0);
    chunks.push_back({&source, std::move(id), *offset + header_bytes, size, *offset != expected});
    Chunk& chunk = chunks.back();
    if (chunk.id == "ds64") {
      const Bytes payload = chunk.payload();
      ByteReader sizes(payload, Endian::little, "its ds64 chunk");
      sizes.skip(8);
      long_data_bytes = sizes.u64();
    }
    if (riff && chunk.id == "data" && !std::exchange(past_data, true))
      correct_data_size(chunk, long_data_bytes);
    if (chunk.overruns()) break;
    expected =
        chunk.offset + (chunk.size + framing.alignment - 1) / framing.alignment * framing.alignment;
    offset = riff ? next_riff_chunk(chunk, expected) : expected;
  }
  return chunks;
}

}  // namespace periphon::codecs
