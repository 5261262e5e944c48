
#include <algorithm>
#include <array>
#include <bit>

#include "codecs/letter_case.hpp"
#include "codecs/paths.hpp"
#include "codecs/reader.hpp"
#include "pcm/writers.hpp"

namespace periphon::codecs {
namespace {

struct OutputKind {
  std::string_view endings;
  std::string_view title;
  SoundFileKind file;
  std::size_t most_channels = max_channels;
  bool labels_loudspeakers = false;

  bool is_lossy() const {
    return file == SoundFileKind::vorbis || file == SoundFileKind::opus ||
           file == SoundFileKind::mp3;
  }
};

// With more channels, the lossy codecs would reorder them as 5.1 and keep only the bass of one.
constexpr std::array<OutputKind, 9> output_kinds{
    {{" .flac ", "FLAC", SoundFileKind::flac, 8, true},
     {" .aif .aiff .aifc ", "AIFF", SoundFileKind::aiff, max_channels, true},
     {" .caf ", "CAF", SoundFileKind::caf, max_channels, true},
     {" .w64 ", "W64", SoundFileKind::w64},
     {" .au .snd ", "AU", SoundFileKind::au},
     {" .raw .pcm ", "raw PCM", SoundFileKind::raw},
     {" .ogg .oga ", "Ogg Vorbis", SoundFileKind::vorbis, 2},
     {" .opus ", "Ogg Opus", SoundFileKind::opus, 2},
     {" .mp3 ", "MP3", SoundFileKind::mp3, 2}}};

constexpr std::array<std::pair<std::string_view, std::string_view>, 12> formats_we_lack{
    {{" .m4a .m4b .mp4 .mov .3gp ", "MP4"},
     {" .aac .adts ", "AAC"},
     {" .mka .mkv .webm .weba ", "Matroska"},
     {" .wv ", "WavPack"},
     {" .ac3 .eac3 .ec3 .ac4 .thd .mlp ", "Dolby audio"},
     {" .ts .m2ts .mts .m3u8 .mpd ", "an MPEG stream"},
     {" .mp2 .mpa ", "MPEG Layer II"},
     {" .wma .asf ", "Windows Media"},
     {" .iamf ", "IAMF"},
     {" .amb ", "FuMa B-format"},
     {" .tbe ", "TBE"},
     {" .alac .amr .ape .avi .dff .dsf .dts .gsm .mpc .spx .tak .tta .voc ", "an audio format"}}};

bool has_ending(const std::filesystem::path& path, std::string_view endings) {
  return endings.find(" " + lower_case(path_to_utf8(path.extension())) + " ") !=
         std::string_view::npos;
}

const OutputKind* output_kind_of(const std::filesystem::path& path) {
  for (const OutputKind& kind : output_kinds) {
    if (has_ending(path, kind.endings)) return &kind;
  }
  return nullptr;
}

}  // namespace

std::optional<std::string> unwritable_format(const std::filesystem::path& path) {
  for (const auto& [endings, title] : formats_we_lack) {
    if (has_ending(path, endings))
      return fmt::format(
          "{} means {}, which render cannot write; use .wav, .flac, .aiff, .caf, .w64, .ogg, .opus "
          "or .mp3",
          path_to_utf8(path.extension()), title);
  }
  return std::nullopt;
}

bool holds_float(const std::filesystem::path& path) {
  const OutputKind* kind = output_kind_of(path);
  return kind == nullptr || !(kind->is_lossy() || kind->file == SoundFileKind::flac);
}

std::unique_ptr<SoundWriter> open_sound_writer(const std::filesystem::path& path,
                                               const SoundFormat& format,
                                               const Reporter& reporter) {
  const OutputKind* kind = output_kind_of(path);
  if (kind == nullptr) return open_wav_writer(path, format);
  if (format.channels > kind->most_channels)
    fail("would have {} channels, and the limit for {} is {}; write a WAV or CAF{}",
         format.channels, kind->title, kind->most_channels,
         kind->is_lossy() ? advise(", or use `periphon encode` for a field") : "");
  if (std::popcount(format.channel_mask) > 2 && !kind->labels_loudspeakers)
    reporter.notice(
        NoticeKind::metadata_ignored,
        fmt::format("{} does not say which loudspeaker each channel is for; a WAV or CAF would",
                    kind->title));
  SoundFormat own = format;
  if (kind->file == SoundFileKind::flac) {
    own.bits = std::min<std::size_t>(format.bits, 24);
    return open_flac_writer(path, own);
  }
  if (kind->is_lossy()) own.bits = 32;
  return open_libsndfile_writer(path, own, kind->file, kind->title);
}

}  // namespace periphon::codecs
