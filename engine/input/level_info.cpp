#include "input/level_info.hpp"

#include <array>

#include "codecs/stored_drc.hpp"

namespace periphon::engine {
namespace {

static_assert(LevelInfo::any == codecs::any_id);

/// The names are in the order of the enumerations.
LevelInfo::Measurement described(const codecs::LoudnessMeasurement& measured) {
  constexpr std::array<std::pair<const char*, const char*>, 10> methods{
      {{"programme", "LKFS"},
       {"anchor", "LKFS"},
       {"range", "LU"},
       {"top of range", "LKFS"},
       {"maximum momentary", "LKFS"},
       {"maximum short-term", "LKFS"},
       {"mixing level", "dB SPL"},
       {"room type", ""},
       {"short-term", "LKFS"},
       {"reserved", ""}}};
  constexpr std::array systems{"unknown", "EBU R 128", "BS.1770", "BS.1770, preprocessed",
                               "user",    "expert",    "BS.1771", "reserved"};
  constexpr std::array reliabilities{"unknown", "unverified", "ceiling", "accurate", "reserved"};
  const auto& method = methods.at(static_cast<std::size_t>(measured.method));
  return {method.first, measured.value, method.second,
          systems.at(static_cast<std::size_t>(measured.system)),
          reliabilities.at(static_cast<std::size_t>(measured.reliability))};
}

LevelInfo::DrcGroup described(const codecs::DrcGroup& group, std::size_t sample_rate_hz) {
  LevelInfo::DrcGroup info{group.channels, {}, {}};
  for (const codecs::DrcBand& band : group.bands) {
    info.characteristics.push_back(band.characteristic);
    if (band.lower_edge > 0)
      info.crossovers_hz.push_back(band.lower_edge * static_cast<double>(sample_rate_hz));
  }
  return info;
}

}  // namespace

LevelInfo to_level_info(const codecs::LevelMetadata& levels, std::size_t sample_rate_hz) {
  LevelInfo info;
  for (const codecs::Downmix& downmix : levels.downmixes) {
    info.downmixes.push_back({downmix.id, downmix.layout, downmix.channels, {}, downmix.form});
    for (std::size_t row = 0; downmix.gains && row < downmix.channels; ++row) {
      const float* gains = &downmix.gains->gains[row * downmix.gains->columns];
      info.downmixes.back().gains.emplace_back(gains, gains + downmix.gains->columns);
    }
  }
  for (const codecs::DrcSet& set : levels.drc_sets) {
    const codecs::StoredGains stored = codecs::stored_gains_of(set, levels);
    info.stored_gains.push_back(
        {stored.usable != codecs::StoredDrc::none, stored.format, stored.fault});
    info.drc_sets.push_back({set.id, set.effects, set.downmix_ids, set.depends_on, {}, set.form});
    for (const codecs::DrcGroup& group : set.groups)
      info.drc_sets.back().groups.push_back(described(group, sample_rate_hz));
  }
  for (const codecs::DrcTrack& track : levels.drc_tracks) {
    info.drc_track_ids.push_back(track.id);
    info.drc_track_formats.push_back(track.format);
  }
  info.stream_drc = codecs::stored_gain_formats(levels.drc_codec);
  for (const codecs::LoudnessEntry& entry : levels.loudness) {
    info.loudness.push_back(
        {entry.album,
         entry.downmix_id,
         entry.drc_set_id,
         entry.sample_peak_db,
         entry.true_peak_db,
         {},
         entry.whole_mix ? entry.form : entry.form + ", of a group or after an equaliser"});
    for (const auto& measured : entry.measurements)
      info.loudness.back().measurements.push_back(described(measured));
  }
  return info;
}

}  // namespace periphon::engine
