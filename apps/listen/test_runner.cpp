#include "listen/test_runner.hpp"

#include <fmt/chrono.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "listen/answers.hpp"
#include "listen/changes.hpp"
#include "listen/generated_sounds.hpp"
#include "listen/method_rules.hpp"

namespace periphon::listen {
namespace {

double to_tenths(double value) { return std::round(10 * value) / 10; }

}  // namespace

std::string time_now() { return fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr))); }

TestRunner::TestRunner(Plan plan, FileHashes hashes, Materials materials, TestRunnerOptions options)
    : plan_(std::move(plan)),
      hashes_(std::move(hashes)),
      materials_(std::make_shared<const Materials>(std::move(materials))),
      design_(design_of(plan_, hashes_.named)),
      text_(plan_.replaced_text),
      options_(std::move(options)),
      check_sounds_{ear_check_sound(false), ear_check_sound(true), tracker_check_sound()},
      sound_({options_.device, materials_->sample_rate_hz,
              plan_.method == Method::bs1116 ? 0.02 : 0.005, options_.preparation.on_notice,
              options_.preparation.keep_going}),
      turn_(std::random_device()()) {
  records_of(plan_, hashes_, options_.results);
  make_folder(options_.results);
  if (options_.tracker)
    options_.on_notice(
        "listening on " +
        tracker_.emplace(*options_.tracker, &sound_, options_.on_notice).description());
}

TestRunner::Visit& TestRunner::visit() {
  if (!visit_) throw UsageError("No listener has begun the test.");
  return *visit_;
}

Record& TestRunner::record() {
  std::optional<Record>& own = visit().record;
  if (!own) throw UsageError("The setup checks come first.");
  return *own;
}

void TestRunner::show(Page page) {
  sound_.choose(std::nullopt);
  page_ = page;
  shown_at_seconds_ = steady_seconds();
  draft_.clear();
  watch_.reset();
  buttons_.clear();
  tracker_check_.reset();
  load_sounds();
  ++turn_;
}

bool TestRunner::rest_is_due() {
  if (!plan_.rests || visit().rests.trials_since == 0) return false;
  const Rests& rests = *plan_.rests;
  return (rests.every_trials > 0 && visit().rests.trials_since >= rests.every_trials) ||
         (rests.every_minutes > 0 &&
          steady_seconds() - visit().rests.last_at_seconds >= 60 * rests.every_minutes);
}

void TestRunner::show_next_trial() {
  const auto next = record().next_trial();
  if (!next)
    return show(record().replies || plan_.questionnaire.empty() ? Page::done : Page::questionnaire);
  visit().trial = *next;
  if (!rest_is_due()) return show(Page::trial);
  rest_until_seconds_ = steady_seconds() + plan_.rests.value_or(Rests{}).seconds;
  show(Page::rest);
}

void TestRunner::answer(const web::Form& form) {
  if (!watch_) throw UsageError(text_("problem_sound"));
  const Trial& trial = record().start.trials[visit().trial];
  require_all_heard(*watch_, button_letters(design_, trial), text_);
  if (plan_.head_pointing && tracker_silent()) throw UsageError(text_("tracker_silent"));
  const Angles head = sound_.status().head.angles();
  const Answer given{plan_.head_pointing ? std::vector{to_tenths(head.yaw), to_tenths(head.pitch)}
                                         : grades_in(form, plan_, text_),
                     form.text("comment"),
                     time_now(),
                     record().sittings.size(),
                     watch_->log(),
                     record().staircase_run(trial.run).step(),
                     visit().rest_seconds,
                     visit().familiarisation_seconds};
  record().add_answer(visit().trial, given);
  visit().rest_seconds = visit().familiarisation_seconds = 0;
  visit().rests.trials_since += trial.training ? 0 : 1;
  if (plan_.feedback) visit().last_correct = is_correct(design_, trial, given);
  options_.on_notice(
      fmt::format("{}: {} of {}{} saved{}{}", visit().code, record().answers.size(),
                  plan_.method == Method::staircase ? "at most " : "", record().start.trials.size(),
                  given.log.glitched ? "; the sound glitched" : "",
                  given.log.tracker_dropouts > 0 ? "; the tracker dropped out" : ""));
  show_next_trial();
}

void TestRunner::go_on(const web::Form& form) {
  const double now_seconds = steady_seconds();
  switch (page_) {
    case Page::welcome:
      return begin(listener_code(form, text_));
    case Page::consent:
      if (!form.has("agree") || form.text("agree") != "true") return hand_over();
      visit().consented = time_now();
      return show(Page::ears);
    case Page::ears:
      return check_ear(form.text("side"));
    case Page::level:
      return check_tracker_or_finish_setup();
    case Page::tracker:
      if (tracker_check_.turned() != std::array{true, true})
        throw UsageError(text_("problem_tracker"));
      return finish_setup();
    case Page::familiarisation:
      visit().familiarisation_seconds += to_tenths(now_seconds - shown_at_seconds_);
      return show_next_trial();
    case Page::trial:
      return answer(form);
    case Page::rest:
      if (const double left = std::ceil(rest_until_seconds_ - now_seconds); left > 0)
        throw UsageError(text_("rest_left", {{"value", fmt::to_string(left)}}));
      visit().rest_seconds = to_tenths(now_seconds - shown_at_seconds_);
      visit().rests.trials_since = 0;
      visit().rests.last_at_seconds = now_seconds;
      return show_next_trial();
    case Page::questionnaire:
      record().add_replies(replies_in(form, plan_.questionnaire, text_), plan_.questionnaire);
      return show(Page::done);
    case Page::done:
      return hand_over();
  }
}

void TestRunner::hand_over() {
  try {
    // Whoever takes back a code that was set up in an earlier sitting may not be its owner.
    if (visit_ && visit_->record && page_ > Page::tracker && visit_->record->sittings.size() == 1)
      visit_->record->take_back();
  } catch (const OutputError& error) {
    options_.on_notice(error.what());  // A full disk must not keep the next listener out.
  }
  if (visit_ && (page_ == Page::trial || page_ == Page::rest)) {
    if (watch_) watch_->note_switch(std::nullopt);
    left_[visit_->code] = {steady_seconds(), visit_->rests, visit_->trial,
                           watch_ && plan_.plays > 0 ? std::optional(watch_->log()) : std::nullopt};
  }
  visit_.reset();
  show(Page::welcome);
}

void TestRunner::set_in_view(bool in_view) {
  if (watch_) watch_->set_in_view(in_view);
  if (!in_view) stop_unasked();
}

void TestRunner::command(const web::Form& form) {
  const std::lock_guard lock(mutex_);
  // A double click, or a second tab, must not answer the next trial.
  if (form.number("turn") != static_cast<double>(turn_)) return;
  look_at_sound();
  const std::string& name = form.text("do");
  if (form.has("draft")) draft_ = form.text("draft");
  if (name == "draft") return;
  set_in_view(name != "away");
  if (name == "away" || name == "back") return;
  if (name == "stop") return play(std::nullopt);
  if (name == "play")
    return play(static_cast<std::size_t>(std::clamp(form.number("button"), 0.0, 99.0)));
  if (name == "level" && page_ == Page::level) return set_level(form.number("value"));
  if (name == "loop") return set_loop(form.number("from"), form.number("to"));
  if (name == "leave") return hand_over();
  if (name == "recentre") return recentre();
  if (name == "reload") {
    if (watch_ && !watch_->log().loops.empty()) set_loop(0, length_seconds_);
    return play(std::nullopt);
  }
  if (name == "example" && page_ == Page::familiarisation) {
    visit().example = form.index("number", plan_.items_for(true).size());
    visit().familiarisation_seconds += to_tenths(steady_seconds() - shown_at_seconds_);
    return show(Page::familiarisation);
  }
  if (name != "next") throw UsageError("There is no such command on this page.");
  try {
    go_on(form);
  } catch (const UsageError&) {
    throw;
  } catch (const std::exception& error) {
    options_.on_notice(error.what());
    // What the experimenter is told may name a condition.
    if (page_ == Page::welcome || dynamic_cast<const InputError*>(&error) != nullptr)
      throw InputError(text_("problem_not_ready"));
    throw OutputError(text_("problem_not_saved", {{"reason", error.what()}}));
  }
}

void TestRunner::observe(bool page_open) {
  if (sound_.status().device_lost)
    throw DeviceError(sound_.device_name() +
                      ": was lost; run the test again, and the listener's code resumes it");
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock) return;
  look_at_sound();
  if (std::exchange(page_was_open_, page_open) != page_open) set_in_view(page_open);
}

}  // namespace periphon::listen
