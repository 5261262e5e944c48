#include <sstream>

#include "formats.hpp"
#include "mp4/joined_tracks.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t max_tag_bytes = 4096;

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
        Fields fields(*data);
        if (fields.u64() >> 32 != 1) continue;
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

class Mp4Reader final : public Reader {
 public:
  Mp4Reader(std::shared_ptr<ByteSource> source, const ReadOptions& options)
      : source_(std::move(source)) {
    const Box moov = find_movie(*source_);
    const auto tracks = list_tracks(moov);
    description_.tags = read_tags(moov);
    const std::size_t main = choose_track(description_.tracks, options.track);
    OpenTrack played = open_whole_layout(moov, tracks, main, options);
    const auto sand = std::find_if(tracks.begin(), tracks.end(),
                                   [](const auto& track) { return track.entry.is_head_locked(); });
    if (sand != tracks.end() && !tracks[main].entry.is_head_locked() &&
        played.part.to_channels.rows > 2) {
      add_head_locked(played,
                      open(moov, tracks, static_cast<std::size_t>(sand - tracks.begin()), options));
    }
    if (played.frames == 0) fail_malformed("its edit list or sample table leaves no audio");
    description_.container = as_text(source_->read_up_to(8, 4)) == "qt  " ? "QuickTime" : "MP4";
    description_.sample_rate_hz = played.sample_rate_hz;
    description_.frames = played.frames;
    description_.levels = std::move(played.levels);
    description_.parts.push_back(std::move(played.part));

    stream_ = std::move(played.stream);
  }

  Block read(std::size_t max_frames) override { return stream_->read(max_frames); }
  void seek(std::int64_t frame) override { stream_->seek(frame); }
  void use_only(const std::vector<bool>& channels) override { stream_->use_only(channels); }

 private:
  std::vector<TrackHeader> list_tracks(const Box& moov) {
    std::vector<TrackHeader> tracks;
    for (const Box& trak : moov.children()) {
      auto header = trak.type == "trak" ? read_track_header(trak) : std::nullopt;
      if (!header) continue;
      const SampleEntry& entry = header->entry;
      description_.tracks.push_back({tracks.size() + 1, entry.codec_name(),
                                     entry.configured_channels(),
                                     entry.is_ambisonic()     ? "ambisonic"
                                     : entry.is_head_locked() ? "head-locked"
                                                              : "",
                                     false, header->id});
      tracks.push_back(std::move(*header));
    }
    return tracks;
  }

  OpenTrack open(const Box& moov, const std::vector<TrackHeader>& tracks, std::size_t index,
                 const ReadOptions& options) {
    OpenTrack track =
        open_track(moov, tracks[index],
                   tracks.size() == 1 ? itunes_trim(description_.tags) : std::nullopt, options);
    TrackSummary& summary = description_.tracks[index];
    summary.codec = track.part.codec;
    summary.channels = track.part.to_channels.rows;
    if (track.part.labels.convention) summary.role = "ambisonic";
    summary.played = true;
    return track;
  }

  OpenTrack open_whole_layout(const Box& moov, const std::vector<TrackHeader>& tracks,
                              std::size_t main, const ReadOptions& options) {
    std::vector<OpenTrack> parts;
    parts.push_back(open(moov, tracks, main, options));
    for (const std::size_t other : tracks_of_same_layout(tracks, main))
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
  std::unique_ptr<Stream> stream_;
};

}  // namespace

std::unique_ptr<Reader> open_mp4(const std::shared_ptr<ByteSource>& source,
                                 const ReadOptions& options) {
  return std::make_unique<Mp4Reader>(source, options);
}

}  // namespace periphon::codecs
