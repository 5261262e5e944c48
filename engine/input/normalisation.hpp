#pragma once

#include "base/notice_sink.hpp"
#include "input/level_selection.hpp"

namespace periphon::engine {

struct KnownLoudness {
  double lkfs = 0;
  std::optional<double> true_peak_db;
};

/// What the file declares for the mix after `selection`. Adds a notice where it has to do without
/// the anchor or the album.
std::optional<KnownLoudness> declared_loudness(const Content& content, const Levels& levels,
                                               const LevelSelection& selection,
                                               const NoticeSink& notices);

/// The gain that reaches the target, or that keeps the true peak at -1 dB, with a notice.
float normalising_gain(const KnownLoudness& loudness, double target_lufs,
                       const NoticeSink& notices);

/// The gain for a player, which cannot measure ahead.
float playing_gain(const Content& content, const Levels& levels, const LevelSelection& selection,
                   const NoticeSink& notices);

}  // namespace periphon::engine
