#include "channels/track_choice.hpp"
#include "formats.hpp"
#include "playlist/dash_manifest.hpp"
#include "track/chain_reader.hpp"
#include "track/decoder.hpp"

// A representation's segments, end to end, are an MP4, WebM or MPEG-TS file, and are opened as one.
// libavformat 5's own DASH reader opens files without asking us, drops the first segment of a list,
// and ignores byte ranges in local files.
namespace periphon::codecs {
namespace {

std::unique_ptr<Reader> open_period(const std::vector<DashRepresentation>& representations,
                                    const ReadOptions& options) {
  std::vector<TrackSummary> tracks;
  tracks.reserve(representations.size());
  for (const DashRepresentation& representation : representations)
    tracks.push_back(representation.summary);
  TrackSummary& chosen = tracks[choose_track(tracks, options.track)];
  if (!chosen.decodable) fail_undecodable(chosen.codec);
  PlaylistFiles files(options);
  const auto segments =
      open_segments(list_segments(representations[chosen.number - 1], files, options.reporter));
  // With no path, a segment that is itself a playlist can name no more files.
  auto reader = open_reader(segments, {options.reporter, options.for_each, std::nullopt});
  Description& description = reader->amend_description();
  const Part& part = description.parts.front();
  chosen.codec = part.codec;
  chosen.channels = part.to_channels.rows;
  if (part.labels.convention) chosen.role = "ambisonic";
  chosen.played = true;
  description.tracks = std::move(tracks);
  description.container = "DASH";
  description.other_files = files.admitted();
  return reader;
}

}  // namespace

std::unique_ptr<Reader> open_dash(const std::shared_ptr<ByteSource>& source,
                                  const ReadOptions& options) {
  const auto document = std::make_shared<pugi::xml_document>();
  const auto parsed = document->load_string(read_playlist_text(*source).c_str(),
                                            pugi::parse_default | pugi::parse_trim_pcdata);
  if (!parsed)
    fail_malformed("its XML is broken at byte {} ({})", parsed.offset, parsed.description());
  std::vector<OpenLink> periods;
  for (auto& representations : audio_periods(document->document_element()))
    periods.emplace_back([document, audio = std::move(representations)](const ReadOptions& own) {
      return open_period(audio, own);
    });
  if (periods.empty()) fail("has no audio track; check that it was exported with sound");
  return open_chain(std::move(periods), options);
}

}  // namespace periphon::codecs
