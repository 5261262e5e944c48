#include <algorithm>

#include "codecs/errors.hpp"
#include "codecs/stored_drc.hpp"
#include "drc/faad_decoder.hpp"

namespace periphon::codecs {
namespace {

constexpr const char* mpeg_d_format = "MPEG-D uniDrcGain";

bool is_ac3_or_eac3(DrcCodec codec) {
  return codec == DrcCodec::ac3 || codec == DrcCodec::eac3_without_compr;
}

StoredGains unreadable(std::string format) {
  return {StoredDrc::none, std::move(format), "Periphon cannot read that format"};
}

StoredGains gains_in_track(std::size_t number, const LevelMetadata& levels) {
  if (number > levels.drc_tracks.size() || levels.drc_tracks[number - 1].format.empty())
    return {StoredDrc::none, fmt::format("adrc track {}", number), "the file lacks that track"};
  const DrcTrack& track = levels.drc_tracks[number - 1];
  return unreadable(fmt::format("{} in track ID {}", track.format, track.id));
}

StoredGains gains_at_location(const DrcSet& set, DrcCodec codec) {
  // The published boxes put MPEG-D's own gains first, where the draft has the codec's.
  const bool published = !set.form.ends_with("(draft)");
  const bool counts_mpeg_d = published && (!is_ac3_or_eac3(codec) || set.form.starts_with("udi2"));
  if (counts_mpeg_d && set.gains_location == 1) return unreadable(mpeg_d_format);
  const int location = set.gains_location - (counts_mpeg_d ? 1 : 0);
  if (codec != DrcCodec::none && (location == 1 || location == 2))
    return stored_gains_of(codec, location == 1 ? StoredDrc::light : StoredDrc::heavy);
  return {StoredDrc::none, fmt::format("location {}", set.gains_location),
          "its codec has no gains there"};
}

}  // namespace

StoredGains stored_gains_of(DrcCodec codec, StoredDrc kind) {
  if (codec == DrcCodec::none)
    return {StoredDrc::none, "", "its codec stores none that Periphon reads"};
  if (codec == DrcCodec::eac3_without_compr && kind == StoredDrc::heavy)
    return {StoredDrc::none, "AC-3 compr", "FFmpeg 8 and later ignore those in E-AC-3"};
  if (is_ac3_or_eac3(codec))
    return {kind, kind == StoredDrc::light ? "AC-3 dynrng" : "AC-3 compr", ""};
  if (kind == StoredDrc::heavy) return unreadable("AAC MPEG4_ancillary_data");
  StoredGains gains{kind, "AAC dynamic_range_info", ""};
  try {
    load_faad();
  } catch (const FileError& error) {
    gains.usable = StoredDrc::none;
    gains.fault = error.what();
  }
  return gains;
}

StoredGains stored_gains_of(const DrcSet& set, const LevelMetadata& levels) {
  if (set.gains_location < 0)
    return gains_in_track(static_cast<std::size_t>(-set.gains_location), levels);
  StoredGains gains = gains_at_location(set, levels.drc_codec);
  const bool only_as_stored = std::ranges::all_of(set.groups, [&](const DrcGroup& group) {
    return group.cut_scale == 1 && group.boost_scale == 1 && group.offset_db == 0;
  });
  // The codec applies them, so they come before any downmix and cannot be altered.
  const bool commutes =
      set.downmix_ids.empty() || set.groups.empty() || set.groups.front().channels.empty() ||
      std::ranges::all_of(levels.downmixes, [&](const Downmix& downmix) {
        std::size_t covered = 0;
        for (const DrcGroup& group : set.groups) covered += group.channels.size();
        return set.downmix_ids.front() != downmix.id || covered == downmix.channels;
      });
  if (gains.usable == StoredDrc::none || (only_as_stored && commutes)) return gains;
  return {StoredDrc::none, gains.format,
          only_as_stored ? "the DRC set is for only some channels of a downmix"
                         : "the DRC set scales them"};
}

std::string stored_gain_formats(DrcCodec codec) {
  return is_ac3_or_eac3(codec)    ? "AC-3 dynrng and compr"
         : codec == DrcCodec::aac ? "AAC dynamic_range_info"
                                  : "";
}

}  // namespace periphon::codecs
