#include "mp4/track_metadata.hpp"

#include "mp4/cicp.hpp"
#include "mp4/level_boxes.hpp"

namespace periphon::codecs {
namespace {

void read_layout(const SampleEntry& entry, OpenTrack& track, const Reporter& reporter) {
  const auto chnl = entry.child("chnl");
  if ((!chnl && !entry.child("dmix")) || entry.is_ambisonic() || entry.is_head_locked()) return;
  const std::size_t channels = track.part.to_channels.rows;
  if (chnl) read_optional_box(reporter, [&] { track.layout = parse_chnl(*chnl, channels); });
  if (track.layout) {
    apply_layout(*track.layout, track.part, reporter);
    if (entry.child("dmix")) track.part.labels.deliberate = true;
    return;
  }
  if (!track.part.labels.speakers.empty()) return;
  // Even a broken box, or a downmix alone, says that these are loudspeakers, and not a field.
  std::vector<Speaker> speakers = usual_layout(channels);
  speakers.resize(channels);
  track.part.labels = speaker_labels(speakers, "its channel count");
}

/// What a dmix box has a column for.
std::vector<Speaker> mixed_speakers(const OpenTrack& track) {
  std::vector<Speaker> speakers = track.part.labels.speakers;
  std::size_t channels = track.part.to_channels.rows;
  if (track.layout && track.layout->base_channels > channels) {
    channels = track.layout->base_channels;
    speakers = track.layout->whole_layout();
  }
  speakers.resize(channels);
  return speakers;
}

bool has_draft_boxes(const SampleEntry& entry, const OpenTrack& track) {
  const auto& loudness = track.levels.loudness;
  return (track.layout && track.layout->draft) || entry.child("drcc") || entry.child("drci") ||
         std::any_of(loudness.begin(), loudness.end(),
                     [](const LoudnessEntry& one) { return one.form.ends_with("(draft)"); });
}

/// Empty if there is no such track.
std::string format_of_track(const Box& moov, std::uint32_t id) {
  for (const Box& trak : moov.children()) {
    if (trak.type != "trak") continue;
    Fields header(trak.require("tkhd"), 24);
    header.skip(2 * header.time_width());
    if (header.u32() != id) continue;
    const auto entries =
        trak.require("mdia").require("minf").require("stbl").require("stsd").children(8);
    if (entries.empty()) return "an undeclared format";
    return entries.front().type == "unid"
               ? "MPEG-D uniDrcGain"
               : fmt::format("the format \"{}\"", printable(entries.front().type));
  }
  return "";
}

}  // namespace

void read_track_metadata(const Box& moov, const TrackHeader& header, OpenTrack& track,
                         const Reporter& reporter) {
  const SampleEntry& entry = header.entry;
  LevelMetadata& levels = track.levels;
  if (!entry.fault().empty()) read_optional_box(reporter, [&] { throw FileError(entry.fault()); });
  read_layout(entry, track, reporter);

  const std::vector<Speaker> speakers = mixed_speakers(track);
  const bool draft = has_draft_boxes(entry, track);
  for (const Box& box : entry.children()) {
    if (box.type != "dmix") continue;
    read_optional_box(reporter, [&] {
      for (Downmix& downmix : parse_dmix(box, speakers, draft)) {
        if (std::ranges::count(levels.downmixes, downmix.id, &Downmix::id) > 0)
          fail("two of its downmixes have the ID {}", downmix.id);
        levels.downmixes.push_back(std::move(downmix));
      }
    });
  }
  levels.drc_sets = read_drc_sets(entry.children(), speakers.size(), levels.downmixes, reporter);

  read_optional_box(reporter, [&] {
    const auto references = header.trak.find("tref");
    const auto adrc = references ? references->find("adrc") : std::nullopt;
    if (!adrc) return;
    for (Fields ids(*adrc, 64); ids.remaining() > 0;) {
      DrcTrack& stored = levels.drc_tracks.emplace_back(DrcTrack{ids.u32(), ""});
      stored.format = format_of_track(moov, stored.id);
    }
  });
}

}  // namespace periphon::codecs
