#include "pcm/flac_blocks.hpp"

#include <charconv>

#include "codecs/letter_case.hpp"
#include "io/base64.hpp"
#include "io/byte_reader.hpp"
#include "opus/cover_art.hpp"

namespace periphon::codecs {
namespace {

enum class FlacBlock : std::uint8_t { comments = 4, picture = 6 };

/// None unless it is a bare FLAC file.
std::vector<Bytes> flac_blocks_of(ByteSource& source, FlacBlock type) {
  constexpr std::size_t max_blocks = 256;
  std::vector<Bytes> blocks;
  if (!source.size() || as_text(source.read_up_to(0, 4)) != "fLaC") return blocks;
  std::uint64_t offset = 4;
  for (std::size_t count = 0; count < max_blocks; ++count) {
    const Bytes header = source.read_up_to(offset, 4);
    if (header.size() < 4) break;
    const std::size_t size = std::size_t{header[1]} << 16 | std::size_t{header[2]} << 8 | header[3];
    if (offset + 4 + size > source.size()) break;
    if (static_cast<FlacBlock>(header[0] & 0x7FU) == type)
      blocks.push_back(source.read_up_to(offset + 4, size));
    if (header[0] >= 0x80) break;
    offset += 4 + size;
  }
  return blocks;
}

}  // namespace

Labels flac_labels(std::string_view comments, std::size_t channels) {
  constexpr std::string_view key = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0X";
  const std::string text = upper_case(std::string(comments));
  std::uint64_t mask = xiph_mask(channels);
  if (const std::size_t at = text.find(key); at != std::string::npos)
    std::from_chars(text.data() + at + key.size(), text.data() + text.size(), mask, 16);
  return labels_from_mask(channels, mask, "FLAC's channel order");
}

Labels read_flac_labels(ByteSource& source, std::size_t channels) {
  const std::vector<Bytes> comments = flac_blocks_of(source, FlacBlock::comments);
  // In Ogg, or behind an ID3 tag, the comments are looked for near the start.
  return flac_labels(as_text(comments.empty() ? source.read_up_to(0, 64 << 10) : comments.front()),
                     channels);
}

void add_flac_cover_art(ByteSource& source, Tags& tags) {
  for (const Bytes& picture : flac_blocks_of(source, FlacBlock::picture))
    tags.emplace_back(cover_art_tag, to_base64(picture));
}

}  // namespace periphon::codecs
