#pragma once

#include <array>
#include <cstdint>

#include "listen/design.hpp"
#include "listen/staircase.hpp"

// A results folder has a folder for each listener, and that a file for each thing they confirmed.
// No file is ever changed, so a kill or a full disk can cost only what was not yet confirmed.
namespace periphon::listen {

struct TrialLog {
  double seconds = 0;                            ///< While the page was in view.
  std::vector<double> listening_seconds;         ///< By button.
  std::vector<std::pair<double, int>> switches;  ///< When, and to which button; -1 stops.
  std::vector<std::array<double, 3>> loops;      ///< When, from and to.
  std::vector<std::array<double, 4>> head;       ///< When, yaw, pitch and roll, while playing.
  std::uint64_t underruns = 0;
  std::uint64_t limited_blocks = 0;
  std::uint64_t tracker_dropouts = 0;
  double dropout_seconds = 0;
  bool glitched = false;
};

struct Answer {
  /// MUSHRA and BS.1116 have one for each button after the first, rating one for each attribute,
  /// and localisation an azimuth and an elevation. The rest have the button that was chosen,
  /// from 0 for A. No preference is 2.
  std::vector<double> grades;
  std::string comment;
  std::string time;
  std::size_t sitting = 0;
  TrialLog log;
  std::size_t step = 0;  ///< Of a staircase.
  // On those pages, just before this trial.
  double rest_seconds = 0;
  double familiarisation_seconds = 0;
};

/// The equipment and the pages, from when a listener sat down until they left.
struct Sitting {
  std::string time;
  std::string program;
  std::string device;
  std::size_t sample_rate_hz = 0;
  std::string hrtf;
  std::string tracker;
  double level_db = 0;
  std::map<std::string, double> matching_gains_db;
  TextByKey encoded_hashes;
  std::string headphones;
  double measured_db_spl = 0;  ///< 0 if the level was not calibrated.
  std::size_t ear_check_misses = 0;
  TextByKey task;  ///< This and the next are empty in version 1.
  TextByKey page_text;
};

struct Start {
  std::string listener;
  std::string title;
  bool simulated = false;
  std::uint32_t seed = 0;
  Design design;
  std::vector<Trial> trials;
  unsigned plan_version = 1;
  std::size_t latin_row = 0;  ///< From 1, if the order is a Latin square.
  std::string consented;      ///< When.
  TextByKey own_hashes;       ///< Of this listener's HRTF set and headphone filter.
};

using Replies = TextByKey;

/// One listener's folder. The functions that add to it return once that is on the disk, or throw
/// OutputError and change nothing.
class Record {
 public:
  /// In the order that they began, without codes that were taken back. Throws InputError.
  static std::vector<Record> read_all(const std::filesystem::path& results);
  static Record begin(const std::filesystem::path& results, Start start);

  void add_sitting(const Sitting& sitting);
  void add_answer(std::size_t trial, const Answer& answer);
  void add_replies(const Replies& given, const std::vector<Question>& questions);
  /// Unless it has an answer, the folder is ignored from now on, and its code is free again.
  void take_back();

  /// The first with no answer, apart from what a finished staircase did not need.
  std::optional<std::size_t> next_trial() const;
  /// As far as it has been answered.
  StaircaseRun staircase_run(std::size_t run) const;

  Start start;
  std::vector<Sitting> sittings;
  std::map<std::size_t, Answer> answers;
  std::optional<Replies> replies;

 private:
  void read();

  std::filesystem::path folder_;
};

/// Throws OutputError.
void make_folder(const std::filesystem::path& folder);

}  // namespace periphon::listen
