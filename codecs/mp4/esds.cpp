#include "mp4/esds.hpp"

namespace periphon::codecs {
namespace {

/// Enters an MPEG-4 descriptor, if the next one has this tag.
std::optional<ByteReader> descriptor(ByteReader& fields, std::uint8_t tag,
                                     const std::string& what) {
  if (fields.remaining() == 0 || fields.u8() != tag) return std::nullopt;
  std::size_t size = 0;
  for (int count = 0; count < 4; ++count) {
    const std::size_t byte = fields.u8();
    size = size << 7 | (byte & 0x7F);
    if (byte < 0x80) break;
  }
  return ByteReader(fields.bytes(std::min(size, fields.remaining())), Endian::big, what);
}

}  // namespace

LibavSetup read_decoder_config(ByteReader& fields, const std::string& what) {
  auto decoder = descriptor(fields, 4, what);
  if (!decoder) fail_malformed("{} describes no decoder", what);
  const unsigned object_type = decoder->u8();
  decoder->skip(12);
  if (object_type == 0x69 || object_type == 0x6B) return {"mp3float", "MP3", {}, {}};
  if (object_type != 0x40 && (object_type < 0x66 || object_type > 0x68)) {
    return {"", fmt::format("MPEG-4 object type 0x{:02X}", object_type), {}, {}};
  }
  auto specific = descriptor(*decoder, 5, what);
  if (!specific || specific->remaining() < 2) fail_malformed("{} has no AAC configuration", what);
  const ByteView config = specific->rest();
  const bool usac = config[0] == 0xF9 && config[1] >> 5 == 2;  // Audio object type 42.
  return {
      usac ? "" : "aac", usac ? "xHE-AAC (USAC)" : "AAC", Bytes(config.begin(), config.end()), {}};
}

LibavSetup from_esds(const Box& esds) {
  Fields fields(esds);
  fields.skip(4);
  auto stream = descriptor(fields, 3, "its esds box");
  if (!stream) fail_malformed("its esds box describes no stream");
  stream->skip(2);
  const unsigned flags = stream->u8();
  if ((flags & 0x80) != 0) stream->skip(2);
  if ((flags & 0x40) != 0) stream->skip(stream->u8());
  if ((flags & 0x20) != 0) stream->skip(2);
  return read_decoder_config(*stream, "its esds box");
}

}  // namespace periphon::codecs
