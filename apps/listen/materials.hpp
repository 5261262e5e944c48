#pragma once

#include "listen/file_hashes.hpp"
#include "periphon/comparison.hpp"

namespace periphon::listen {

/// A plan's sounds, ready to play.
struct Materials {
  struct Row {
    Condition condition;  ///< The reference has one too. A staircase has a row for each step.
    std::size_t step = 0;
    std::string label;  ///< For the experimenter.
    Stimulus stimulus;
    StimulusReport report;  ///< Before any gain.
    double matching_gain_db = 0;
  };

  /// The highest that keeps every sound from clipping, in whole decibels.
  double loudest_level_db() const;

  std::size_t sample_rate_hz = 48000;
  std::map<std::string, std::vector<Row>> items;  ///< Each in the order of Plan::signal_names.
  TextByKey encoded_hashes;
  std::vector<std::string> faults;  ///< With any, the test cannot run, and the rest is incomplete.
  std::vector<std::string> warnings;
};

struct PreparationOptions {
  std::filesystem::path cache;  ///< Opus conditions are encoded into it, once.
  NoticeHandler on_notice;
  KeepGoing keep_going;
  std::function<void(const std::string& item)> on_progress;
};

/// Throws OutputError or Cancelled.
Materials prepare(const Plan& plan, const FileHashes& hashes, const PreparationOptions& options);

/// Adds the faults and warnings of an item's rows.
void check_item(const Plan& plan, const Item& item, Materials& materials);
/// Adds those of the plan as a whole, once its items are in.
void check_plan(const Plan& plan, Materials& materials);

}  // namespace periphon::listen
