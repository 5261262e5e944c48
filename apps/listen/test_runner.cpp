#include "listen/test_runner.hpp"

#include <fmt/chrono.h>

#include <algorithm>
#include <random>

#include "listen/answers.hpp"
#include "listen/generated_sounds.hpp"
#include "listen/written_json.hpp"
#include "periphon/paths.hpp"
#include "periphon/version.hpp"

namespace periphon::listen {
namespace {

constexpr double dropout_seconds = 0.25;
constexpr double turn_degrees = 30;
constexpr double level_range_db = 40;
constexpr double first_level_db = -12;
/// For the directions of the head that were not tried.
constexpr double headroom_db = 1;

std::string time_now() { return fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr))); }

double loudest_clean_level_db(const Materials& materials) {
  double level_db = 12;
  for (const auto& item : materials.items) {
    for (const Materials::Row& row : item.second)
      level_db = std::min(level_db, -headroom_db - row.report.peak_db - row.stimulus.gain_db);
  }
  return std::floor(level_db);
}

Stimulus from_memory(const std::string& wav, bool field, const Hrtf& hrtf) {
  Input input(std::span(reinterpret_cast<const std::uint8_t*>(wav.data()), wav.size()));
  if (field) input.format = InputFormat::ambix;
  return {input, hrtf};
}

std::string line(const nlohmann::json& json) {
  return json.dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
}

}  // namespace

TestRunner::TestRunner(Plan plan, Materials materials, TestRunnerOptions options)
    : plan_(std::move(plan)),
      materials_(std::move(materials)),
      design_(design_of(plan_, materials_.hashes)),
      options_(std::move(options)),
      loudest_level_db_(loudest_clean_level_db(materials_)),
      check_sounds_{ear_check_sound(false), ear_check_sound(true), tracker_check_sound()},
      sound_({options_.device, materials_.sample_rate_hz,
              plan_.method == Method::bs1116 ? 0.02 : 0.005, options_.on_sound_notice,
              options_.keep_going}),
      turn_(std::random_device()()) {
  records_of(design_, options_.results);
  make_folder(options_.results);
  if (options_.tracker)
    options_.on_notice(
        "listening on " +
        tracker_.emplace(*options_.tracker, &sound_, options_.on_notice).description());
}

Record& TestRunner::record() {
  if (!record_) throw UsageError("Nobody has begun");
  return *record_;
}

bool TestRunner::tracker_silent() const {
  return tracker_ && tracker_->status().silent_seconds.value_or(1e9) > dropout_seconds;
}

void TestRunner::load_sounds() {
  std::vector<Stimulus> stimuli;
  std::vector<std::size_t> buttons{0};
  if (page_ == Page::ears) {
    stimuli = {from_memory(check_sounds_[ears_to_check_.back()], false, plan_.hrtf)};
  } else if (page_ == Page::tracker) {
    stimuli = {from_memory(check_sounds_[2], true, plan_.hrtf)};
  } else if (page_ == Page::level) {
    stimuli = {materials_.items.at(plan_.items.front().name).front().stimulus};
  } else if (page_ == Page::trial) {
    // All of the item's, so that the wait says nothing of which are in this trial.
    const Trial& trial = record().start.trials[trial_];
    for (const Materials::Row& row : materials_.items.at(trial.item))
      stimuli.push_back(row.stimulus);
    buttons.clear();
    for (const std::string& signal : trial.signals)
      buttons.push_back(static_cast<std::size_t>(std::ranges::find(design_.signals, signal) -
                                                 design_.signals.begin()));
  } else {
    return;
  }
  try {
    materials_.check_unchanged();
    length_seconds_ = sound_.load(stimuli);
  } catch (const Error& error) {
    // It would name a file, so it goes to the experimenter.
    return options_.on_notice(error.what());
  }
  buttons_ = buttons;
  if (page_ == Page::trial) watch_.emplace(buttons.size(), sound_.status());
}

void TestRunner::show(Page page) {
  sound_.choose(std::nullopt);
  page_ = page;
  ++turn_;
  watch_.reset();
  buttons_.clear();
  recentred_at_.reset();
  turned_[0] = turned_[1] = false;
  load_sounds();
}

void TestRunner::show_next_trial() {
  const auto next = record().next_trial();
  trial_ = next.value_or(0);
  show(next                                              ? Page::trial
       : record().replies || plan_.questionnaire.empty() ? Page::done
                                                         : Page::questionnaire);
}

void TestRunner::begin(const std::string& code) {
  std::vector<Record> records = records_of(design_, options_.results);
  const auto known = std::ranges::find(
      records, lower_case(code), [](const Record& one) { return lower_case(one.start.listener); });
  if (known != records.end() && known->start.simulated != options_.simulated)
    throw UsageError("That code belongs to a dry run, or this is one. Please choose another");
  const std::uint32_t seed = std::random_device()();
  record_ = known != records.end()
                ? *known
                : Record::begin(options_.results, {code, plan_.title, options_.simulated, seed,
                                                   design_, schedule(plan_, seed)});
  if (!record().next_trial()) return show_next_trial();
  set_level(record().sittings.empty() ? first_level_db : record().sittings.back().level_db);
  ears_to_check_ = {seed % 2, 1 - seed % 2};
  show(Page::ears);
}

void TestRunner::check_ear(const std::string& side) {
  if (side != (ears_to_check_.back() == 1 ? "right" : "left"))
    throw UsageError(
        "That was sent to the other ear. Check that the headphones are the right way round");
  ears_to_check_.pop_back();
  show(ears_to_check_.empty() ? Page::level : Page::ears);
}

void TestRunner::set_level(double decibels) {
  level_db_ = std::clamp(decibels, loudest_level_db_ - level_range_db, loudest_level_db_);
  sound_.set_gain(Listener::Gain::master, level_db_);
}

void TestRunner::play(std::optional<std::size_t> button) {
  if (buttons_.empty()) load_sounds();
  if (button && *button >= buttons_.size())
    throw UsageError("That sound cannot be played. Please call the experimenter");
  sound_.choose(button ? std::optional(buttons_[*button]) : std::nullopt);
  if (watch_) watch_->note_switch(button);
}

void TestRunner::finish_setup() {
  Sitting sitting{time_now(),
                  fmt::format("Periphon {} ({})", version(), instruction_set()),
                  sound_.device_name(),
                  sound_.sample_rate_hz(),
                  plan_.hrtf.sofa.empty() ? "MIT KEMAR" : path_to_utf8(plan_.hrtf.sofa.filename()),
                  options_.tracker ? options_.tracker->source : "",
                  level_db_,
                  {},
                  materials_.encoded_hashes};
  for (const auto& [item, rows] : materials_.items) {
    for (const Materials::Row& row : rows) {
      if (row.stimulus.gain_db != 0)
        sitting.matching_gains_db[item + ": " + row.signal] = row.stimulus.gain_db;
    }
  }
  record().add_sitting(sitting);
  show_next_trial();
}

void TestRunner::answer(const web::Form& form) {
  if (!watch_) throw UsageError("Listen to every sound first");
  const Answer given{grades_in(form, plan_.method, *watch_), form.text("comment"), time_now(),
                     record().sittings.size(), watch_->log()};
  record().add_answer(trial_, given);
  options_.on_notice(
      fmt::format("{}: {} of {} saved{}{}", record().start.listener, trial_ + 1,
                  record().start.trials.size(), given.log.glitched ? "; the sound glitched" : "",
                  given.log.tracker_dropouts > 0 ? "; the tracker dropped out" : ""));
  show_next_trial();
}

void TestRunner::go_on(const web::Form& form) {
  switch (page_) {
    case Page::welcome:
      return begin(listener_code(form));
    case Page::ears:
      return check_ear(form.text("side"));
    case Page::level:
      return tracker_ ? show(Page::tracker) : finish_setup();
    case Page::tracker:
      if (!turned_[0] || !turned_[1])
        throw UsageError("Recentre, then turn your head to the left and then to the right");
      return finish_setup();
    case Page::trial:
      return answer(form);
    case Page::questionnaire:
      record().add_replies(replies_in(form, plan_.questionnaire));
      return show(Page::done);
    case Page::done:
      return leave();
  }
}

void TestRunner::leave() {
  record_.reset();
  show(Page::welcome);
}

void TestRunner::set_loop(double from_seconds, double to_seconds) {
  if (!watch_) return;
  sound_.set_loop(from_seconds, to_seconds);
  watch_->note_loop(from_seconds, to_seconds);
}

void TestRunner::command(const web::Form& form) {
  const std::lock_guard lock(mutex_);
  // A double click, or a second tab, must not answer the next trial.
  if (form.number("turn") != static_cast<double>(turn_)) return;
  look_at_sound();
  const std::string& name = form.text("do");
  if (name == "stop") return play(std::nullopt);
  if (name == "play")
    return play(static_cast<std::size_t>(std::clamp(form.number("button"), 0.0, 99.0)));
  if (name == "level" && page_ == Page::level) return set_level(form.number("value"));
  if (name == "loop") return set_loop(form.number("from"), form.number("to"));
  if (name == "leave") return leave();
  if (name == "reload") {
    if (watch_ && !watch_->log().loops.empty()) set_loop(0, length_seconds_);
    return play(std::nullopt);
  }
  if (name == "recentre") {
    sound_.recentre();
    recentred_at_ = std::chrono::steady_clock::now();
    turned_[0] = turned_[1] = false;
    return;
  }
  if (name != "next") throw UsageError("There is no such command");
  try {
    go_on(form);
  } catch (const UsageError&) {
    throw;
  } catch (const std::exception& error) {
    options_.on_notice(error.what());
    throw OutputError(
        fmt::format("This was not saved, but everything before it was. Please call the "
                    "experimenter, then try again: {}",
                    error.what()));
  }
}

void TestRunner::look_at_sound() {
  const ComparisonStatus now = sound_.status();
  if (watch_) watch_->observe(now, tracker_silent());
  // Recentring glides, and that is no turn.
  if (!recentred_at_ ||
      std::chrono::steady_clock::now() - *recentred_at_ < std::chrono::milliseconds(200))
    return;
  const double yaw = now.head.angles().yaw;
  // Left is asked for first, or a mirrored tracker would pass.
  if (yaw > turn_degrees && !turned_[1]) turned_[0] = true;
  if (yaw < -turn_degrees) turned_[1] = true;
}

void TestRunner::observe() {
  if (sound_.status().device_lost)
    throw DeviceError(sound_.device_name() +
                      ": was lost; run the test again, and the listener's code resumes it");
  if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) look_at_sound();
}

std::string TestRunner::page() const {
  const std::lock_guard lock(mutex_);
  constexpr std::array names{"welcome", "ears",          "level", "tracker",
                             "trial",   "questionnaire", "done"};
  nlohmann::json json{{"page", names.at(static_cast<std::size_t>(page_))},
                      {"turn", turn_},
                      {"title", plan_.title},
                      {"method", design_.method},
                      {"instructions", plan_.instructions},
                      {"tracked", tracker_.has_value()},
                      {"listener", record_ ? record_->start.listener : ""},
                      {"answered", record_ ? record_->answers.size() : 0},
                      {"earsLeft", ears_to_check_.size()},
                      {"level",
                       {{"db", level_db_},
                        {"min", loudest_level_db_ - level_range_db},
                        {"max", loudest_level_db_}}},
                      {"questions", nlohmann::json::array()}};
  for (const Question& question : plan_.questionnaire)
    json["questions"].push_back({{"question", question.question},
                                 {"choices", question.choices},
                                 {"required", question.required}});
  if (page_ == Page::trial && record_) {
    const std::vector<Trial>& trials = record_->start.trials;
    const auto training =
        static_cast<std::size_t>(std::ranges::count(trials, true, &Trial::training));
    json["trial"] = {{"training", trial_ < training},
                     {"number", 1 + (trial_ < training ? trial_ : trial_ - training)},
                     {"count", trial_ < training ? training : trials.size() - training},
                     {"buttons", trials[trial_].signals.size()},
                     {"seconds", length_seconds_}};
  }
  return line(json);
}

std::string TestRunner::status() const {
  const ComparisonStatus now = sound_.status();
  return line({{"seconds", now.seconds},
               {"yaw", now.head.angles().yaw},
               {"trackerSilent", tracker_silent()},
               {"turned", {turned_[0].load(), turned_[1].load()}}});
}

}  // namespace periphon::listen
