#include <fmt/format.h>
#include <fmt/ranges.h>

#include "info_rows.hpp"

namespace periphon::cli {
namespace {

std::string id_text(const std::string& kind, unsigned id) {
  return id == LevelInfo::any ? "any " + kind : fmt::format("{} {}", kind, id);
}

void add_drc_set(const LevelInfo::DrcSet& set, const LevelInfo::StoredGains& stored, Rows& rows) {
  std::vector<std::string> downmixes;
  for (const unsigned id : set.after_downmixes) downmixes.push_back(id_text("downmix", id));
  rows.emplace_back(
      fmt::format("DRC set {}", set.id),
      fmt::format("{}; {}{}; from {}",
                  set.effects.empty() ? "no declared effect"
                                      : fmt::format("{}", fmt::join(set.effects, ", ")),
                  downmixes.empty() ? "before any downmix"
                                    : fmt::format("after {}", fmt::join(downmixes, " or ")),
                  set.depends_on != 0 ? fmt::format(", on top of set {}", set.depends_on) : "",
                  set.form));
  rows.emplace_back(
      "", stored.used
              ? fmt::format("gains: stored ({})", stored.format)
              : fmt::format("gains: computed from the characteristics; it points to {}, but {}",
                            stored.format, stored.fault));
  for (LevelInfo::DrcGroup group : set.groups) {
    for (std::size_t& channel : group.channels) ++channel;
    rows.emplace_back(
        "", fmt::format(
                "{}: characteristic {}{}",
                group.channels.empty() ? "all channels"
                                       : fmt::format("channel {}", fmt::join(group.channels, ", ")),
                fmt::join(group.characteristics, ", "),
                group.crossovers_hz.empty()
                    ? ""
                    : fmt::format(", split at {:.0f} Hz", fmt::join(group.crossovers_hz, ", "))));
  }
}

void add_loudness(const LevelInfo::LoudnessEntry& entry, Rows& rows) {
  rows.emplace_back(
      "Loudness",
      fmt::format("of the {}{}{}; from {}", entry.album ? "album" : "track",
                  entry.downmix != 0 ? ", with " + id_text("downmix", entry.downmix) : "",
                  entry.drc_set != 0 ? ", with " + id_text("DRC set", entry.drc_set) : "",
                  entry.form));
  for (const LevelInfo::Measurement& one : entry.measurements) {
    rows.emplace_back("", fmt::format("{} {:.2f} {} (system {}, reliability {})", one.method,
                                      one.value, one.unit, one.system, one.reliability));
  }
  if (entry.true_peak_db)
    rows.emplace_back("", fmt::format("true peak {:.2f} dB", *entry.true_peak_db));
  if (entry.sample_peak_db)
    rows.emplace_back("", fmt::format("sample peak {:.2f} dB", *entry.sample_peak_db));
}

}  // namespace

Rows level_rows(const LevelInfo& levels, const std::optional<Loudness>& measured) {
  Rows rows;
  for (const LevelInfo::Downmix& downmix : levels.downmixes) {
    rows.emplace_back(
        fmt::format("Downmix {}", downmix.id),
        fmt::format(
            "to {} channel{} (layout {}){}; from {}", downmix.channels,
            downmix.channels == 1 ? "" : "s", downmix.layout,
            downmix.gains.empty() ? ", by the standard gains, as its own are not in the box" : "",
            downmix.form));
  }
  for (std::size_t index = 0; index < levels.drc_sets.size(); ++index)
    add_drc_set(levels.drc_sets[index], levels.stored_gains[index], rows);
  if (!levels.stream_drc.empty())
    rows.emplace_back("Stored DRC", fmt::format("--drc stream applies any {}", levels.stream_drc));
  for (std::size_t index = 0; index < levels.drc_track_ids.size(); ++index) {
    const std::string& format = levels.drc_track_formats[index];
    rows.emplace_back(
        "DRC track",
        fmt::format(
            "track ID {} (adrc) {}", levels.drc_track_ids[index],
            format.empty()
                ? "is referred to, but missing"
                : fmt::format("holds stored gains in {}, which Periphon cannot read", format)));
  }
  for (const LevelInfo::LoudnessEntry& entry : levels.loudness) add_loudness(entry, rows);
  if (measured) {
    rows.emplace_back("Measured", fmt::format("{:.1f} LUFS, range {:.1f} LU, true peak {:.1f} dB",
                                              measured->integrated_lufs, measured->range_lu,
                                              measured->true_peak_db));
  }
  return rows;
}

}  // namespace periphon::cli
