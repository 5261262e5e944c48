#include "opus/cover_art.hpp"

#include "io/base64.hpp"
#include "io/byte_reader.hpp"
#include "io/byte_writer.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t picture_size_bytes = 16;  // Width, height, depth and colours, which may be 0.

}  // namespace

std::string cover_art_text(const CoverArt& art) {
  constexpr unsigned front_cover = 3;
  ByteWriter block(Endian::big);
  block.u32(front_cover).u32(art.mime_type.size()).text(art.mime_type).u32(0);
  block.zeros(picture_size_bytes).u32(art.picture.size()).bytes(art.picture);
  return to_base64(block.written());
}

std::optional<CoverArt> cover_art_in(const std::string& text) try {
  const Bytes block = from_base64(text).value_or(Bytes{});
  ByteReader fields(block, Endian::big, "its cover art");
  fields.skip(4);
  const std::string mime_type(fields.text(fields.u32()));
  fields.skip(fields.u32());
  fields.skip(picture_size_bytes);
  const ByteView picture = fields.bytes(fields.u32());
  return CoverArt{mime_type, {picture.begin(), picture.end()}};
} catch (const FileError&) {
  return std::nullopt;
}

}  // namespace periphon::codecs
