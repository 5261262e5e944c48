#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "listen/materials.hpp"
#include "listen/setup_checks.hpp"
#include "listen/trial_watch.hpp"
#include "periphon/tracker.hpp"
#include "web/server.hpp"

namespace periphon::listen {

struct TestRunnerOptions {
  std::filesystem::path results;
  DeviceOptions device;
  std::optional<TrackerOptions> tracker;
  bool simulated = false;
  NoticeHandler on_notice;
  PreparationOptions preparation;  ///< For a listener who has their own HRTF set or headphones.
};

/// Takes one listener after another through a test. Any thread may call. Nothing that it returns
/// depends on which sound is behind a button.
class TestRunner {
 public:
  /// Throws InputError if the results there are from another task, or DeviceError.
  TestRunner(Plan plan, FileHashes hashes, Materials materials, TestRunnerOptions options);

  /// `do` names it, and `turn` is that of the page that it came from. Throws Error.
  void command(const web::Form& form);
  /// Keeps the logs, and stops the sound when the last page closes. Call it 20 times a second.
  void observe(bool page_open);

  // Each is one line of JSON.
  std::string page() const;
  std::string status() const;

 private:
  enum class Page {
    welcome,
    consent,
    ears,
    level,
    tracker,
    familiarisation,
    trial,
    rest,
    questionnaire,
    done
  };

  static constexpr double level_range_db = 40;

  struct RestClock {
    std::size_t trials_since = 0;
    double last_at_seconds = 0;
  };

  /// What a listener who hands over and comes back must not be able to shed.
  struct Departure {
    double at_seconds = 0;
    RestClock rests;
    std::size_t trial = 0;
    std::optional<TrialLog> log;  ///< Of that trial, if its plays are limited.
  };

  /// One listener, from their code until the hand-over.
  struct Visit {
    std::string code;
    std::optional<Record> record;  ///< A new listener gets one only after the checks.
    Hrtf hrtf;
    std::shared_ptr<const Materials> materials;
    std::uint32_t seed = 0;
    std::string consented;
    EarCheck ears;
    double level_db = 0;
    bool level_locked = false;
    std::size_t example = 0;  ///< On the familiarisation page.
    std::size_t trial = 0;
    std::optional<bool> last_correct;
    RestClock rests;
    // For the next answer.
    double rest_seconds = 0;
    double familiarisation_seconds = 0;
  };

  // test_runner_setup.cpp: from the code to the first trial.
  void begin(const std::string& code);
  std::shared_ptr<const Materials> materials_for(const Plan& own_plan) const;
  void check_ear(const std::string& side);
  void set_level(double decibels);
  void check_tracker_or_finish_setup();
  void finish_setup();
  Start start_among(const std::vector<Record>& others);
  Sitting sitting_now();

  // test_runner_sound.cpp
  void load_sounds();
  void play(std::optional<std::size_t> button);
  void stop_unasked();
  void set_loop(double from_seconds, double to_seconds);
  void recentre();
  void look_at_sound();
  bool tracker_silent() const;

  // test_runner.cpp
  void go_on(const web::Form& form);
  void answer(const web::Form& form);
  void set_in_view(bool in_view);
  void hand_over();
  void show(Page page);
  void show_next_trial();
  bool rest_is_due();
  Visit& visit();
  Record& record();

  const Plan plan_;
  const FileHashes hashes_;
  const std::shared_ptr<const Materials> materials_;
  const Design design_;
  const PageText text_;
  const TestRunnerOptions options_;
  const std::array<std::string, 3> check_sounds_;  ///< Left, right and ahead.
  Comparison sound_;
  std::optional<Tracker> tracker_;

  // status() reads these four without the mutex.
  TrackerCheck tracker_check_;
  std::atomic<std::uint64_t> turn_;
  std::atomic<std::uint64_t> unasked_stops_{0};
  std::atomic<double> rest_until_seconds_{0};

  mutable std::mutex mutex_;  ///< For the rest. Loading sounds holds it for a while.
  Page page_ = Page::welcome;
  double shown_at_seconds_ = 0;
  bool page_was_open_ = false;
  std::string draft_;  ///< What the page holds that is not yet confirmed, in its own form.
  std::optional<Visit> visit_;
  std::map<std::string, Departure> left_;  ///< By code.
  std::optional<TrialWatch> watch_;
  std::vector<std::size_t> buttons_;  ///< The stimulus behind each. Empty until they are loaded.
  double length_seconds_ = 0;
};

/// In UTC, as ISO 8601 writes it.
std::string time_now();

}  // namespace periphon::listen
