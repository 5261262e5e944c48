#include "input/normalisation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "codecs/units.hpp"

namespace periphon::engine {
namespace {

using Method = codecs::LoudnessMeasurement::Method;
using System = codecs::LoudnessMeasurement::System;
using Reliability = codecs::LoudnessMeasurement::Reliability;

constexpr double peak_ceiling_db = -1;

/// Lower is better.
std::array<std::ptrdiff_t, 5> rank(const codecs::LoudnessEntry& entry,
                                   const codecs::LoudnessMeasurement& measured,
                                   const Levels& levels) {
  constexpr std::array reliabilities{Reliability::accurate, Reliability::unverified,
                                     Reliability::unknown, Reliability::ceiling};
  constexpr std::array systems{System::bs1770, System::ebu_r128, System::bs1770_preprocessed,
                               System::bs1771, System::expert,   System::user};
  return {
      entry.album != levels.album ? 1 : 0,
      (measured.method == Method::anchor) != levels.anchor ? 1 : 0,
      (entry.downmix_id == codecs::any_id ? 1 : 0) + (entry.drc_set_id == codecs::any_id ? 1 : 0),
      std::ranges::find(reliabilities, measured.reliability) - reliabilities.begin(),
      std::ranges::find(systems, measured.system) - systems.begin()};
}

}  // namespace

std::optional<KnownLoudness> declared_loudness(const Content& content, const Levels& levels,
                                               const LevelSelection& selection,
                                               const NoticeSink& notices) {
  const unsigned downmix_id = selection.downmix ? selection.downmix->id : 0;
  const unsigned drc_id = selection.drc_sets.empty() ? 0 : selection.drc_sets.back().id;
  const codecs::LoudnessEntry* chosen = nullptr;
  const codecs::LoudnessMeasurement* best = nullptr;
  std::optional<double> other_peak_db;
  for (const codecs::LoudnessEntry& entry : content.levels->loudness) {
    const bool any_drc = entry.drc_set_id == codecs::any_id && drc_id != built_in_drc_id;
    if (!entry.whole_mix ||
        (entry.downmix_id != downmix_id && entry.downmix_id != codecs::any_id) ||
        (entry.drc_set_id != drc_id && !any_drc))
      continue;
    other_peak_db = std::max({other_peak_db, entry.true_peak_db, entry.sample_peak_db});
    for (const codecs::LoudnessMeasurement& measured : entry.measurements) {
      if (measured.method != Method::programme && measured.method != Method::anchor) continue;
      if (best != nullptr && rank(entry, measured, levels) >= rank(*chosen, *best, levels))
        continue;
      chosen = &entry;
      best = &measured;
    }
  }
  if (best == nullptr) return std::nullopt;
  const bool anchor = best->method == Method::anchor;
  if (chosen->album != levels.album || anchor != levels.anchor) {
    notices.say(
        NoticeCode::levels_substituted,
        fmt::format("it lacks the loudness asked for, and is normalised by its {}'s {} loudness",
                    chosen->album ? "album" : "track", anchor ? "anchor" : "programme"));
  }
  return KnownLoudness{best->value, chosen->true_peak_db ? chosen->true_peak_db : other_peak_db};
}

float normalising_gain(const KnownLoudness& loudness, double target_lufs,
                       const NoticeSink& notices) {
  double gain_db = std::min(60.0, target_lufs - loudness.lkfs);
  if (loudness.true_peak_db && *loudness.true_peak_db + gain_db > peak_ceiling_db) {
    gain_db = peak_ceiling_db - *loudness.true_peak_db;
    notices.say(
        NoticeCode::loudness_not_reached,
        fmt::format("it is normalised only to {:.1f} LUFS, which puts the true peak that is known "
                    "for it at {} dB; a lower target, or DRC, avoids that",
                    loudness.lkfs + gain_db, peak_ceiling_db));
  }
  return static_cast<float>(codecs::decibels_to_gain(gain_db));
}

float playing_gain(const Content& content, const Levels& levels, const LevelSelection& selection,
                   const NoticeSink& notices) {
  if (!levels.loudness_lufs) return 1;
  auto loudness = declared_loudness(content, levels, selection, notices);
  if (!loudness) {
    loudness = declared_loudness(content, levels, {}, notices);
    notices.say(
        loudness ? NoticeCode::levels_substituted : NoticeCode::loudness_not_reached,
        loudness ? "it declares no loudness for this downmix and DRC, so it is normalised by its "
                   "loudness without them"
                 : "it declares no loudness, so it cannot be normalised while playing; `render` "
                   "measures it first");
  }
  return loudness ? normalising_gain(*loudness, *levels.loudness_lufs, notices) : 1;
}

}  // namespace periphon::engine
