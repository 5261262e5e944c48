#include <algorithm>
#include <array>

#include "codecs/left_out.hpp"
#include "codecs/picture.hpp"
#include "codecs/text_file.hpp"
#include "flac/flac_decoder.hpp"
#include "formats.hpp"
#include "io/byte_reader.hpp"
#include "libav/libav_reader.hpp"

namespace periphon::codecs {
namespace {

bool is_ogg_opus(std::string_view head) {
  // Every stream's first page comes before any other, and they are short.
  return head.starts_with("OggS") && head.find("OpusHead") != std::string_view::npos;
}

bool is_webm(std::string_view head) { return head.starts_with("\x1A\x45\xDF\xA3"); }

bool is_mp4(std::string_view head) {
  constexpr std::array<std::string_view, 9> first_boxes{"ftyp", "moov", "mdat", "wide", "free",
                                                        "skip", "pnot", "styp", "moof"};
  return head.size() >= 8 &&
         std::count(first_boxes.begin(), first_boxes.end(), head.substr(4, 4)) > 0;
}

/// A sequence header. Its size may take up to eight bytes, and its last flag adds an extension.
bool is_iamf(std::string_view head) {
  return !head.empty() && (head[0] & 0xF8) == 0xF8 &&
         head.substr(0, (head[0] & 1) != 0 ? head.size() : 24).find("iamf", 2) !=
             std::string_view::npos;
}

/// At a low bitrate, a live stream would take long to give pipe_head_bytes.
Bytes head_of(ByteSource& source) {
  Bytes head = source.read_up_to(0, source.size() ? pipe_head_bytes : 64);
  const std::string_view text = as_text(head);
  if (source.size() || is_ogg_opus(text) || is_webm(text) || is_mp4(text)) return head;
  return source.read_up_to(0, pipe_head_bytes);
}

/// After any byte-order mark and white space, in any Unicode encoding.
char first_character(std::string_view head) {
  const std::size_t at =
      head.find_first_not_of(std::string_view("\0 \t\r\n\xEF\xBB\xBF\xFE\xFF", 10));
  return at == std::string_view::npos ? '\0' : head[at];
}

/// Packets of 188 bytes, or of 192 with a time in front as camcorders write them.
bool is_transport_stream(std::string_view head) {
  constexpr std::size_t least_packets = 3;
  for (const std::size_t size : {188U, 192U}) {
    for (std::size_t first = 0; first < size && first + least_packets * size <= head.size();
         ++first) {
      std::size_t at = first;
      while (at < head.size() && head[at] == 'G') at += size;
      if (at >= head.size() && head[first + 1] != 'G') return true;
    }
  }
  return false;
}

/// What follows an ID3 tag, as far as the source lets us see.
Bytes head_after_id3(ByteSource& source) {
  Bytes head = source.read_up_to(0, pipe_head_bytes);
  if (!as_text(head).starts_with("ID3") || head.size() < 10 || !source.size()) return head;
  std::uint64_t size = 0;
  for (std::size_t index = 6; index < 10; ++index) size = size << 7 | (head[index] & 0x7FU);
  return source.read_up_to(size + ((head[5] & 0x10) != 0 ? 20 : 10), pipe_head_bytes);
}

bool is_sound_file(ByteView head) {
  for (const std::string_view magic :
       {"RIFF", "RF64", "BW64", "caff", "fLaC", "FORM", "OggS", "ID3"}) {
    if (as_text(head).starts_with(magic)) return true;
  }
  return libsndfile_knows(head);
}

/// The containers that carry no matrices or level metadata, and so are left to libavformat.
std::optional<LibavContainer> libav_container(ByteView bytes) {
  const std::string_view head = as_text(bytes);
  if (head.size() < 8) return std::nullopt;
  if (head.starts_with("wvpk")) return LibavContainer{"wv", "WavPack"};
  if (bytes[0] == 0xFF && (bytes[1] & 0xF6) == 0xF0) return LibavContainer{"aac", "ADTS"};
  if (head.starts_with("\x0B\x77"))
    return bytes[5] >> 3 > 10 ? LibavContainer{"eac3", "E-AC-3"} : LibavContainer{"ac3", "AC-3"};
  if (is_transport_stream(head) && !is_sound_file(bytes))
    return LibavContainer{"mpegts", "MPEG-TS"};
  return std::nullopt;
}

bool is_dash(std::string_view head) {
  return first_character(head) == '<' && (head.find("<MPD") != std::string_view::npos ||
                                          head.find(":MPD") != std::string_view::npos);
}

bool is_document(std::string_view head, const ReadOptions& options) {
  return is_hls(head) || is_dash(head) ||
         (options.scene && (first_character(head) == '{' || first_character(head) == '<'));
}

}  // namespace

void fail_unknown_format() {
#ifdef PERIPHON_WITH_SNDFILE
  fail(
      "is not an audio file that Periphon knows; use Ogg, MP4, MOV, IAMF, Matroska, WAV, CAF or "
      "FLAC");
#else
  throw LibraryLeftOut("is not Ogg Opus, MP4 or WAV, and any other kind of sound file",
                       sndfile_library);
#endif
}

std::optional<Picture> read_picture(ByteSource& source, const Reporter& reporter) {
  const Bytes head = source.read_up_to(0, 8);
  if (is_mp4(as_text(head))) return read_mp4_picture(source, reporter);
  return is_webm(as_text(head)) ? read_webm_picture(source, reporter) : std::nullopt;
}

bool plays_from_a_pipe(ByteSource& source, const ReadOptions& options) {
  if (source.size()) return false;
  const Bytes first_bytes = head_of(source);
  const std::string_view head = as_text(first_bytes);
  if (is_ogg_opus(head)) return true;
  if (!options.as_it_arrives || !(is_webm(head) || is_mp4(head))) return false;
  source.keep_recent(live_window_bytes);
  return is_webm(head) || starts_as_fragmented_mp4(source);
}

std::shared_ptr<ByteSource> made_seekable(std::shared_ptr<ByteSource> source,
                                          const ReadOptions& options) {
  if (source->size()) return source;
  const Bytes first_bytes = source->read_up_to(0, pipe_head_bytes);
  const std::string_view head = as_text(first_bytes);
  if (is_mp4(head) || is_webm(head) || is_iamf(head) || head.starts_with("glTF") ||
      libav_container(first_bytes) || is_sound_file(first_bytes) || head.empty())
    return spool(*source);
  // An endless pipe of something else would fill the disk.
  if (!is_document(head, options)) fail_unknown_format();
  return spool(*source, max_text_bytes);
}

std::unique_ptr<Reader> open_container(const std::shared_ptr<ByteSource>& source,
                                       const ReadOptions& options) {
  const Bytes first_bytes = head_of(*source);
  const std::string_view head = as_text(first_bytes);
  if (head.empty()) fail("is empty; check that it was copied or exported whole");
  if (is_ogg_opus(head)) return open_ogg_opus(source, options);
  if (head.starts_with("OggS")) return open_ogg_chain(source, options);
  if (is_mp4(head)) return open_mp4(source, options);
  if (is_webm(head)) return open_webm(source, options);
  if (is_iamf(head)) return open_iamf(source, options);
  if (head.starts_with("fLaC") && head.size() > 8 &&
      is_32_bit_stream_info(ByteView(first_bytes).subspan(8)))
    return open_with_libflac(source, options);
  if (is_hls(head)) return open_hls(source, options);
  if (is_dash(head)) return open_dash(source, options);
  if (const auto container = libav_container(head_after_id3(*source)))
    return open_with_libav({source, *container}, options);
  if (options.scene && (head.starts_with("glTF") || first_character(head) == '{'))
    return open_gltf(source, options);
  if (options.scene && first_character(head) == '<') return open_adm_xml(source, options);
  if (auto wave = open_plain_wave(source, options)) return wave;
  return open_with_libsndfile(source, options);
}

}  // namespace periphon::codecs
