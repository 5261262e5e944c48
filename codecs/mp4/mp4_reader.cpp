#include <sstream>

#include "channels/fb360.hpp"
#include "channels/track_choice.hpp"
#include "formats.hpp"
#include "mp4/joined_tracks.hpp"
#include "opus/cover_art.hpp"
#include "track/stream_reader.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t max_tag_bytes = 16 << 20;

Box find_movie(ByteSource& source) {
  const Box file = Box::file(source);
  const auto moov = file.find("moov");
  if (!moov) fail_malformed("it has no moov box, so it is cut short or was never finished");
  if (moov->end > file.end) fail_malformed("it is cut short inside its moov box");
  return *moov;
}

/// iTunes-style text tags. Damage to them does not stop the audio.
Tags read_tags(const Box& moov) {
  Tags tags;
  try {
    const auto udta = moov.find("udta");
    const auto meta = udta ? udta->find("meta") : std::nullopt;
    for (const Box& list : meta ? meta->children(4) : std::vector<Box>{}) {
      if (list.type != "ilst") continue;
      for (const Box& item : list.children()) {
        const auto data = item.find("data");
        if (!data || data->size() > max_tag_bytes) continue;
        Fields fields(*data, max_tag_bytes);
        const std::uint64_t kind = fields.u64() >> 32;
        if (item.type == "covr" && (kind == mp4_jpeg_kind || kind == mp4_png_kind)) {
          const ByteView picture = fields.rest();
          tags.emplace_back(cover_art_tag,
                            cover_art_text({kind == mp4_png_kind ? "image/png" : "image/jpeg",
                                            {picture.begin(), picture.end()}}));
        }
        if (kind != 1) continue;
        std::string name = printable(item.type);
        if (const auto own_name = item.find("name"); own_name && own_name->size() > 4) {
          name = printable(as_text(own_name->payload()).substr(4));
        }
        for (const auto& [type, known] : mp4_tag_names) {
          if (item.type == type) name = known;
        }
        tags.emplace_back(name, fields.text(fields.remaining()));
      }
    }
  } catch (const FileError&) {
    return tags;
  }
  return tags;
}

/// Apple's encoders state AAC's priming and true length in a tag rather than an edit list.
std::optional<Edit> itunes_trim(const Tags& tags) {
  for (const auto& [name, value] : tags) {
    std::istringstream numbers(value);
    numbers.imbue(std::locale::classic());
    std::uint32_t unused = 0;
    std::uint32_t priming = 0;
    Edit trim;
    if (name == "iTunSMPB" && numbers >> std::hex >> unused >> priming >> unused >> trim.frames &&
        trim.frames > 0) {
      trim.media_start = priming;
      return trim;
    }
  }
  return std::nullopt;
}

/// The XML in a meta box whose handler is Facebook's. Damage to it does not stop the audio.
std::optional<std::string> fb360_document(const Box& parent) try {
  const auto meta = parent.find("meta");
  bool facebook = false;
  std::string document;
  for (const Box& box : meta ? meta->children(4) : std::vector<Box>{}) {
    if (box.type == "hdlr") facebook = as_text(box.payload()).find("face") == 8;
    if (box.type == "xml " && box.size() > 4) document = as_text(box.payload()).substr(4);
  }
  return facebook ? std::optional(document) : std::nullopt;
} catch (const FileError&) {
  return std::nullopt;
}

/// Its title, or else its handler's name, which is all that some editors set.
std::string track_name(const Box& trak) try {
  constexpr std::size_t handler_bytes = 24;
  const auto udta = trak.find("udta");
  const auto title = udta ? udta->find("name") : std::nullopt;
  Fields fields(title ? *title : trak.require("mdia").require("hdlr"), 256);
  if (!title) fields.skip(handler_bytes);
  const std::string_view text = fields.text(fields.remaining());
  return std::string(text.substr(0, text.find('\0')));
} catch (const FileError&) {
  return {};
}

TrackSummary summarise(const TrackHeader& header, std::size_t number) {
  const SampleEntry& entry = header.entry;
  TrackSummary summary{.number = number,
                       .codec = entry.codec_name(),
                       .channels = entry.configured_channels(),
                       .role = entry.is_ambisonic()     ? "ambisonic"
                               : entry.is_head_locked() ? "head-locked"
                                                        : "",
                       .id = header.id,
                       .name = track_name(header.trak),
                       .decodable = entry.is_decodable(),
                       .enabled = header.enabled};
  read_fb360_label(fb360_document(header.trak).value_or(""), summary);
  return summary;
}

class Mp4Reader final : public StreamReader {
 public:
  Mp4Reader(std::shared_ptr<ByteSource> source, const ReadOptions& options)
      : source_(std::move(source)) {
    description_.container = as_text(source_->read_up_to(8, 4)) == "qt  " ? "QuickTime" : "MP4";
    const Box moov = find_movie(*source_);
    // A live stream's first audio may lie a long way on, after its video.
    source_->keep_start(moov.end);
    const auto tracks = list_tracks(moov, options.reporter);
    description_.tags = read_tags(moov);
    const std::size_t main = choose_track(description_.tracks, options.track);
    OpenTrack played = open_whole_layout(moov, tracks, main, options);
    if (played.frames == 0) fail_malformed("its edit list or sample table leaves no audio");
    description_.sample_rate_hz = played.sample_rate_hz;
    description_.seekable = source_->size().has_value();
    if (description_.seekable) description_.frames = played.frames;
    description_.first_timestamp_seconds = played.first_timestamp_seconds;
    description_.levels = std::move(played.levels);
    description_.mixes = std::move(played.mixes);
    description_.tags.insert(description_.tags.end(), played.tags.begin(), played.tags.end());
    description_.parts.push_back(std::move(played.part));

    stream_ = std::move(played.stream);
  }

 private:
  std::vector<TrackHeader> list_tracks(const Box& moov, const Reporter& reporter) {
    std::vector<TrackHeader> tracks;
    for (const Box& trak : moov.children()) {
      auto header = trak.type == "trak" ? read_track_header(trak) : std::nullopt;
      if (!header) continue;
      description_.tracks.push_back(summarise(*header, tracks.size() + 1));
      tracks.push_back(std::move(*header));
    }
    if (may_be_unlabelled_tbe(description_.tracks) &&
        (fb360_document(moov) || (source_->size() && fb360_document(Box::file(*source_))))) {
      label_as_tbe(description_.tracks);
      reporter.notice(
          NoticeKind::format_assumed,
          advise("it is from Facebook 360, but its tracks have no labels, so they are taken "
                 "as TBE in the order that they come; --track with --input-format overrides this"));
    }
    return tracks;
  }

  OpenTrack open(const Box& moov, const std::vector<TrackHeader>& tracks, std::size_t index,
                 const ReadOptions& options) {
    OpenTrack track =
        open_track(moov, tracks[index],
                   tracks.size() == 1 ? itunes_trim(description_.tags) : std::nullopt, options);
    TrackSummary& summary = description_.tracks[index];
    if (!tracks[index].entry.is_iamf()) summary.codec = track.part.codec;
    summary.channels = track.part.to_channels.rows;
    if (track.part.labels.convention) summary.role = "ambisonic";
    summary.played = true;
    return track;
  }

  OpenTrack open_whole_layout(const Box& moov, const std::vector<TrackHeader>& tracks,
                              std::size_t main, const ReadOptions& options) {
    std::vector<OpenTrack> parts;
    parts.push_back(open(moov, tracks, main, options));
    for (const std::size_t other :
         options.track_alone ? std::vector<std::size_t>{} : tracks_of_same_layout(tracks, main))
      parts.push_back(open(moov, tracks, other, options));
    if (parts.size() > 1) return join_layout(std::move(parts), options.reporter);
    OpenTrack& alone = parts.front();
    if (alone.layout && alone.layout->base_channels > alone.part.to_channels.rows &&
        !(alone.levels.downmixes.empty() && alone.levels.drc_sets.empty())) {
      options.reporter.notice(
          NoticeKind::metadata_ignored,
          "its downmixes and DRC sets need tracks that are missing; they are ignored");
      alone.levels.downmixes.clear();
      alone.levels.drc_sets.clear();
    }
    return std::move(alone);
  }

  std::shared_ptr<ByteSource> source_;
};

}  // namespace

bool starts_as_fragmented_mp4(ByteSource& source) try {
  const Box file = Box::file(source);
  // Anything larger could not be read again from its start.
  for (auto box = file.child_at(0); box && box->type != "mdat" && box->end < live_window_bytes / 2;
       box = file.child_at(box->end)) {
    if (box->type == "moov") return box->find("mvex").has_value();
  }
  return false;
} catch (const FileError&) {
  return false;  // Opening it will say what is wrong.
}

std::unique_ptr<Reader> open_mp4(const std::shared_ptr<ByteSource>& source,
                                 const ReadOptions& options) {
  return std::make_unique<Mp4Reader>(source, options);
}

}  // namespace periphon::codecs
