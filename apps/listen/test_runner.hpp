#pragma once

#include <atomic>
#include <mutex>

#include "listen/materials.hpp"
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
  NoticeHandler on_sound_notice;
  KeepGoing keep_going;
};

/// Takes one listener after another through a test. Any thread may call. Nothing that it returns
/// depends on which sound is behind a button.
class TestRunner {
 public:
  /// Throws InputError if the results there are from another design, or DeviceError.
  TestRunner(Plan plan, Materials materials, TestRunnerOptions options);

  /// `do` names it, and `turn` is that of the page that it came from. Throws Error.
  void command(const web::Form& form);
  /// Keeps the logs. Call it 20 times a second.
  void observe();

  // Each is one line of JSON.
  std::string page() const;
  std::string status() const;

 private:
  enum class Page { welcome, ears, level, tracker, trial, questionnaire, done };

  void begin(const std::string& code);
  void leave();
  void set_loop(double from_seconds, double to_seconds);
  void check_ear(const std::string& side);
  void set_level(double decibels);
  void play(std::optional<std::size_t> button);
  void finish_setup();
  void answer(const web::Form& form);
  void go_on(const web::Form& form);
  void show(Page page);
  void show_next_trial();
  void load_sounds();
  void look_at_sound();
  bool tracker_silent() const;
  Record& record();

  const Plan plan_;
  const Materials materials_;
  const Design design_;
  const TestRunnerOptions options_;
  const double loudest_level_db_;
  const std::array<std::string, 3> check_sounds_;  ///< Left, right and ahead.
  Comparison sound_;
  std::optional<Tracker> tracker_;
  /// Whether the head has turned left, and right, since it was recentred.
  std::array<std::atomic<bool>, 2> turned_{};

  mutable std::mutex mutex_;  ///< For the rest. Loading sounds holds it for a while.
  Page page_ = Page::welcome;
  std::size_t turn_ = 0;
  std::optional<Record> record_;
  std::size_t trial_ = 0;
  std::optional<TrialWatch> watch_;
  std::vector<std::size_t> buttons_;  ///< The stimulus behind each. Empty until they are loaded.
  double length_seconds_ = 0;
  double level_db_ = 0;
  std::vector<std::size_t> ears_to_check_;
  std::optional<std::chrono::steady_clock::time_point> recentred_at_;
};

}  // namespace periphon::listen
