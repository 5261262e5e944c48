#include <limits>
#include <map>

#include "channels/fb360.hpp"
#include "channels/track_choice.hpp"
#include "codecs/letter_case.hpp"
#include "formats.hpp"
#include "io/byte_reader.hpp"
#include "libav/libav_reader.hpp"
#include "opus/opus_decoder.hpp"
#include "track/edits.hpp"
#include "track/stream_reader.hpp"
#include "webm/webm_packets.hpp"

namespace periphon::codecs {
namespace {

/// One pass over the file that steps from cluster to cluster. It needs no cues, which live
/// recordings lack. In a pipe it stops at the first block.
struct Survey final : webm::Callback {
  explicit Survey(const std::shared_ptr<ByteSource>& source) : live(!source->size()) {
    WebmWalker walker(source);
    for (auto stop = walker.walk(*this);
         stop == WebmWalker::Stop::skipped_damage || stop == WebmWalker::Stop::paused;
         stop = walker.walk(*this)) {
      if (live && !clusters.empty()) break;
      if (stop == WebmWalker::Stop::paused) walker.go_to(std::min(cluster_end, walker.size()));
    }
    cut_short = segment_end > walker.size();
  }

  webm::Status OnElementBegin(const webm::ElementMetadata& metadata,
                              webm::Action* action) override {
    if (metadata.id == webm::Id::kSegment && metadata.size != webm::kUnknownElementSize) {
      segment_end = metadata.position + metadata.header_size + metadata.size;
    }
    const bool endless_header =
        live && metadata.position > live_window_bytes &&
        (metadata.id == webm::Id::kTags || metadata.id == webm::Id::kTracks ||
         metadata.id == webm::Id::kInfo);
    *action = is_needed(metadata) && !endless_header ? webm::Action::kRead : webm::Action::kSkip;
    return done;
  }
  webm::Status OnEbml(const webm::ElementMetadata& /*metadata*/,
                      const webm::Ebml& header) override {
    is_webm = header.doc_type.value() == "webm";
    return done;
  }
  webm::Status OnInfo(const webm::ElementMetadata& /*metadata*/, const webm::Info& info) override {
    tick_nanoseconds = info.timecode_scale.value();
    if (info.title.is_present()) tags.emplace_back("TITLE", info.title.value());
    return done;
  }
  webm::Status OnTrackEntry(const webm::ElementMetadata& /*metadata*/,
                            const webm::TrackEntry& track) override {
    if (track.track_type.value() == webm::TrackType::kAudio) tracks.push_back(track);
    return done;
  }
  webm::Status OnTag(const webm::ElementMetadata& /*metadata*/, const webm::Tag& tag) override {
    for (const auto& entry : tag.tags) {
      const std::string& name = entry.value().name.value();
      if (name != "DURATION" && entry.value().string.is_present())
        tags.emplace_back(printable(name), entry.value().string.value());
      // A file-wide tag of this name describes the encoder's input.
      for (const auto& uid : tag.targets.value().track_uids) {
        if (upper_case(name) == "FB360")
          fb360_by_track_uid[uid.value()] = entry.value().string.value();
      }
    }
    return done;
  }
  webm::Status OnClusterBegin(const webm::ElementMetadata& metadata, const webm::Cluster& cluster,
                              webm::Action* action) override {
    clusters.push_back({metadata.position, ticks_of(cluster)});
    *action = clusters.size() == 1 ? webm::Action::kRead : webm::Action::kSkip;
    if (metadata.size == webm::kUnknownElementSize || clusters.size() == 1) return done;
    // Left to itself, the parser would skip it block by block.
    cluster_end = metadata.position + metadata.header_size + metadata.size;
    return webm::Status(webm::Status::kWouldBlock);
  }

  webm::Status OnSimpleBlockBegin(const webm::ElementMetadata& /*metadata*/,
                                  const webm::SimpleBlock& block, webm::Action* action) override {
    return note_time(block, action);
  }
  webm::Status OnBlockBegin(const webm::ElementMetadata& /*metadata*/, const webm::Block& block,
                            webm::Action* action) override {
    return note_time(block, action);
  }
  webm::Status note_time(const webm::Block& block, webm::Action* action) {
    if (!clusters.empty())
      earliest_ticks = std::min(earliest_ticks, clusters.back().ticks + block.timecode);
    *action = webm::Action::kSkip;
    return live ? webm::Status(webm::Status::kWouldBlock) : done;
  }

  double earliest_seconds() const {
    return static_cast<double>(earliest_ticks) * static_cast<double>(tick_nanoseconds) * 1e-9;
  }

  const bool live;
  /// Of any track's blocks, so that audio which starts after its video keeps that delay.
  std::int64_t earliest_ticks = std::numeric_limits<std::int64_t>::max();
  std::map<std::uint64_t, std::string> fb360_by_track_uid;
  std::uint64_t cluster_end = 0;
  const webm::Status done{webm::Status::kOkCompleted};
  bool is_webm = false;
  bool cut_short = false;
  std::uint64_t segment_end = 0;
  std::uint64_t tick_nanoseconds = 1'000'000;
  std::vector<webm::TrackEntry> tracks;
  std::vector<WebmCluster> clusters;
  Tags tags;
};

std::vector<TrackSummary> summarise_tracks(Survey& survey) {
  std::vector<TrackSummary> summaries;
  for (const webm::TrackEntry& track : survey.tracks) {
    const std::string& codec = track.codec_id.value();
    const std::size_t number = summaries.size() + 1;
    TrackSummary summary =
        codec == "A_OPUS"
            ? summarise_opus(track.codec_private.value(), number)
            : TrackSummary{number, printable(codec), track.audio.value().channels.value(), ""};
    summary.name = track.name.value();
    summary.enabled = track.is_enabled.value();
    summary.is_default = track.is_default.value();
    for (const auto& encoding : track.content_encodings.value().encodings) {
      if (!encoding.value().encryption.is_present()) continue;
      summary.codec = "encrypted " + summary.codec;
      summary.decodable = false;
    }
    read_fb360_label(survey.fb360_by_track_uid[track.track_uid.value()], summary);
    summaries.push_back(std::move(summary));
  }
  return summaries;
}

std::unique_ptr<Reader> open_opus_track(const std::shared_ptr<ByteSource>& source, Survey& survey,
                                        const webm::TrackEntry& track, const ReadOptions& options) {
  const OpusHead head = parse_opus_head(track.codec_private.value());
  auto packets = std::make_unique<WebmPackets>(
      source,
      WebmPackets::Setup{track.track_number.value(), survey.tick_nanoseconds,
                         std::move(survey.clusters), survey.cut_short, head.pre_skip_frames},
      options.reporter);
  // CodecDelay states the same trim as the pre-skip, only less exactly.
  const std::int64_t skip = head.pre_skip_frames + packets->leading_padding_frames();
  if (!survey.live && packets->end_frame() <= skip)
    fail_malformed("it ends before its first audio");
  const std::int64_t delay =
      rescale(packets->first_ticks() - std::min(survey.earliest_ticks, packets->first_ticks()),
              1'000'000'000, survey.tick_nanoseconds * opus_rate_hz);
  Description description;
  description.sample_rate_hz = opus_rate_hz;
  description.seekable = !survey.live;
  if (!survey.live) description.frames = delay + packets->end_frame() - skip;
  description.parts.push_back(describe(head));
  return std::make_unique<StreamReader>(
      std::move(description),
      delayed_and_trimmed(
          std::make_unique<Track>(std::move(packets), make_opus_decoder(head, options.for_each),
                                  options.reporter, delay - skip),
          head.coded_channels(), opus_rate_hz, delay, skip));
}

/// libwebm has told us the tracks and their tags. libavformat knows the other codecs' mappings.
std::unique_ptr<Reader> open_other_track(const std::shared_ptr<ByteSource>& source,
                                         const Survey& survey, std::size_t number,
                                         ReadOptions options) {
  options.track = number;
  LibavRequest request{source, {"matroska", "Matroska"}};
  request.cut_short = survey.cut_short;
  request.zero_seconds = survey.earliest_seconds();
  return open_with_libav(request, options);
}

}  // namespace

std::unique_ptr<Reader> open_webm(const std::shared_ptr<ByteSource>& source,
                                  const ReadOptions& options) {
  Survey survey(source);
  if (survey.clusters.empty())
    fail_malformed("it is cut short or damaged in its headers, and holds no audio");
  if (survey.tick_nanoseconds == 0 || survey.tick_nanoseconds > 1'000'000'000)
    fail_malformed("its timestamp scale is impossible");
  std::vector<TrackSummary> tracks = summarise_tracks(survey);
  std::size_t chosen = 0;
  std::unique_ptr<Reader> reader;
  // Only libavcodec knows which codecs it has.
  for (int tries = 1; !reader; ++tries) {
    chosen = choose_track(tracks, options.track);
    if (!tracks[chosen].decodable) fail_undecodable(tracks[chosen].codec);
    const webm::TrackEntry& track = survey.tracks[chosen];
    try {
      reader = track.codec_id.value() == "A_OPUS" && !track.content_encodings.is_present()
                   ? open_opus_track(source, survey, track, options)
                   : open_other_track(source, survey, chosen + 1, options);
    } catch (const UndecodableTrack&) {
      if (constexpr int most_tries = 8; tries == most_tries) throw;
      tracks[chosen].decodable = false;
    }
  }
  Description& description = reader->amend_description();
  for (std::size_t index = 0; index < std::min(tracks.size(), description.tracks.size()); ++index) {
    const TrackSummary& known = description.tracks[index];
    if (tracks[index].codec.starts_with("A_") && known.decodable) tracks[index].codec = known.codec;
    tracks[index].decodable = tracks[index].decodable && known.decodable;
  }
  tracks[chosen].played = true;
  description.tracks = std::move(tracks);
  description.container = survey.is_webm ? "WebM" : "Matroska";
  description.first_timestamp_seconds = survey.earliest_seconds();
  description.tags = std::move(survey.tags);
  return reader;
}

}  // namespace periphon::codecs
