#include "input/level_info.hpp"
#include "input/source.hpp"
#include "scene/public_scene.hpp"

namespace periphon {
namespace engine {

MediaInfo Source::info() const {
  const codecs::Description& description = reader_->description();
  MediaInfo info{description.container,
                 description.sample_rate_hz,
                 description.frames,
                 {},
                 {},
                 description.tags,
                 to_level_info(*levels_, description.sample_rate_hz),
                 scene_ ? std::optional(describe(*scene_)) : std::nullopt,
                 description.first_timestamp_seconds};
  for (const codecs::Part& part : description.parts) {
    codecs::Meaning meaning = decoded_ || scene_ ? codecs::Meaning{} : meaning_of(part);
    if (scene_)
      meaning = {
          scene_->layout().order,   {}, scene_->layout().head_locked_channels > 0, {}, "scene",
          description.scene->format};
    info.links.push_back(
        {part.codec,
         part.to_channels.rows,
         part.to_channels.columns,
         meaning.order ? std::optional(static_cast<unsigned>(*meaning.order)) : std::nullopt,
         meaning.head_locked,
         meaning.convention,
         meaning.evidence,
         part.header_gain_db,
         {}});
    for (const codecs::Speaker& speaker : meaning.speakers)
      info.links.back().speakers.push_back(
          {speaker.azimuth_degrees, speaker.elevation_degrees, speaker.low_frequency});
  }
  for (const auto& track : description.tracks) {
    info.tracks.push_back({track.number, track.codec, track.channels, track.role, track.played});
  }
  for (const codecs::MixSummary& mix : description.mixes) {
    info.mixes.push_back({mix.id, mix.labels, mix.elements, {}, mix.played, mix.fault});
    for (const auto& one : mix.loudness)
      info.mixes.back().loudness.push_back(
          {one.layout, one.integrated_lkfs, one.sample_peak_db, one.true_peak_db});
  }
  info.other_files = other_files();
  return info;
}

}  // namespace engine

MediaInfo inspect(const Input& input, const NoticeHandler& on_notice) {
  return engine::Source(input, engine::NoticeSink(on_notice), {.only_info = true}).info();
}

}  // namespace periphon
