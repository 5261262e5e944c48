#include <algorithm>
#include <array>

#include "formats.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

bool is_ogg_opus(std::string_view head) {
  // Every stream's first page comes before any other, and they are short.
  return head.starts_with("OggS") && head.find("OpusHead") != std::string_view::npos;
}

bool is_mp4(std::string_view head) {
  constexpr std::array<std::string_view, 9> first_boxes{"ftyp", "moov", "mdat", "wide", "free",
                                                        "skip", "pnot", "styp", "moof"};
  return head.size() >= 8 &&
         std::count(first_boxes.begin(), first_boxes.end(), head.substr(4, 4)) > 0;
}

std::unique_ptr<Reader> open_by_content(std::shared_ptr<ByteSource> source,
                                        const ReadOptions& options) {
  const Bytes first_bytes = source->read_up_to(0, pipe_head_bytes);
  const std::string_view head = as_text(first_bytes);
  if (head.empty()) fail("is empty; check that it was copied or exported whole");
  if (is_ogg_opus(head)) return open_ogg_opus(source, options);
  if (!source->size()) source = spool(*source);
  if (is_mp4(head)) return open_mp4(source, options);
  return open_sound_file(source, options);
}

}  // namespace

std::unique_ptr<Reader> open_reader(std::shared_ptr<ByteSource> source,
                                    const ReadOptions& options) {
  auto reader = open_by_content(std::move(source), options);
  const std::size_t tracks = reader->description().tracks.size();
  if (options.track && (*options.track == 0 || *options.track > tracks)) {
    fail("has no audio track {}; choose --track from 1 to {}", *options.track, tracks);
  }
  return reader;
}

}  // namespace periphon::codecs
