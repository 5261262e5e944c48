#pragma once

#include "listen/plan.hpp"
#include "periphon/comparison.hpp"

namespace periphon::listen {

/// A plan's sounds, ready to play.
struct Materials {
  struct Row {
    std::string signal;
    Stimulus stimulus;
    StimulusReport report;  ///< Before any loudness matching.
  };

  struct Source {
    std::filesystem::path path;
    std::string hash;
    std::filesystem::file_time_type written;
  };

  /// Throws InputError if a file no longer has the hash that the results record.
  void check_unchanged() const;

  std::vector<Source> sources;
  std::size_t sample_rate_hz = 48000;
  std::map<std::string, std::vector<Row>> items;  ///< Each in the order of Plan::signal_names.
  /// SHA-256 by what the file is for, such as "Castanets: reference".
  std::map<std::string, std::string> hashes;
  std::map<std::string, std::string> encoded_hashes;
  std::vector<std::string> faults;  ///< With any, the test cannot run, and the rest is incomplete.
  std::vector<std::string> warnings;
};

/// Opus conditions are encoded into `cache`, once. `on_progress` is told the item.
/// Throws OutputError or Cancelled.
Materials prepare(const Plan& plan, const std::filesystem::path& cache,
                  const NoticeHandler& on_notice, const KeepGoing& keep_going,
                  const std::function<void(const std::string&)>& on_progress);

}  // namespace periphon::listen
