#include "adm/xml_text.hpp"

#include <algorithm>

#include "codecs/errors.hpp"
#include "codecs/text_file.hpp"
#include "io/inflate.hpp"

namespace periphon::codecs {
namespace {

constexpr std::string_view block_name = "audioBlockFormat";
constexpr std::size_t shortest_block_bytes = block_name.size() + 3;
constexpr std::size_t xml_piece_bytes = 1 << 18;

/// Counts the tags that open a block, in text that comes piece by piece.
class BlockCounter {
 public:
  void add(ByteView piece) {
    const std::size_t kept = text_.size();
    text_.append(reinterpret_cast<const char*>(piece.data()), piece.size());
    // That turns the ASCII in UTF-16 and UTF-32 into plain ASCII.
    if (text_.find('\0', kept) != std::string::npos) std::erase(text_, '\0');
    const std::size_t whole = std::min(text_.rfind('<'), text_.size());
    count_in(std::string_view(text_).substr(0, whole));
    text_.erase(0, text_.size() - whole > xml_piece_bytes ? text_.size() : whole);
    if (blocks_ > max_adm_blocks) refuse_too_many_blocks();
  }

 private:
  void count_in(std::string_view text) {
    // The name's B is rare elsewhere, so the search skips most of the text.
    constexpr std::size_t before_b = block_name.find('B');
    for (std::size_t at = text.find('B', before_b + 1); at != std::string_view::npos;
         at = text.find('B', at + 1)) {
      const std::string_view rest = text.substr(at - before_b);
      if (rest.size() <= block_name.size() || !rest.starts_with(block_name)) continue;
      const char next = rest[block_name.size()];
      if (next > ' ' && next != '>' && next != '/') continue;
      std::size_t start = at - before_b - 1;
      if (text[start] == ':') start = text.find_last_of("<>/ ", start);
      if (start != std::string_view::npos && text[start] == '<') ++blocks_;
    }
  }

  std::string text_;  ///< From the last tag, which may go on in the next piece.
  std::size_t blocks_ = 0;
};

void for_each_xml_piece(ByteSource& source, const XmlPlace& place,
                        const std::function<void(ByteView)>& take) {
  Bytes buffer(xml_piece_bytes);
  std::uint64_t done = 0;
  const auto next = [&] {
    const auto wanted =
        static_cast<std::size_t>(std::min<std::uint64_t>(buffer.size(), place.size_bytes - done));
    const std::size_t count = source.read_at(place.offset + done, {buffer.data(), wanted});
    done += count;
    return ByteView(buffer.data(), count);
  };
  if (place.gzipped) return inflate_xml(next, take);
  for (ByteView piece = next(); !piece.empty(); piece = next()) take(piece);
}

}  // namespace

void refuse_too_many_blocks() {
  fail("it has over {} blocks; split it, or export its movements in longer steps", max_adm_blocks);
}

std::string read_adm_text(ByteSource& source, const XmlPlace& place) {
  std::size_t text_bytes = 0;
  if (place.gzipped || place.size_bytes > max_adm_blocks * shortest_block_bytes) {
    BlockCounter counter;
    for_each_xml_piece(source, place, [&](ByteView piece) {
      text_bytes += piece.size();
      if (text_bytes > max_text_bytes || place.size_bytes > max_text_bytes)
        fail("its XML is over {} MB; split it, or export its movements in longer steps",
             max_text_bytes >> 20);
      counter.add(piece);
    });
  }
  if (!place.gzipped) return read_text(source, place.offset, place.size_bytes);
  Bytes inflated;
  inflated.reserve(text_bytes);
  for_each_xml_piece(source, place, [&](ByteView piece) {
    inflated.insert(inflated.end(), piece.begin(), piece.end());
  });
  return read_text(*open_memory(inflated), 0, inflated.size());
}

}  // namespace periphon::codecs
