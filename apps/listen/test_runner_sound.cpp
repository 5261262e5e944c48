#include <algorithm>
#include <cmath>
#include <numeric>

#include "listen/generated_sounds.hpp"
#include "listen/schedule.hpp"
#include "listen/test_runner.hpp"

namespace periphon::listen {
namespace {

constexpr double dropout_seconds = 0.25;
/// Before a sound is pointed at, the head is this near to the front.
constexpr double facing_front_degrees = 15;
/// For a single play to have left the device.
constexpr double play_out_seconds = 0.3;

}  // namespace

bool TestRunner::tracker_silent() const {
  return tracker_ && tracker_->status().silent_seconds.value_or(1e9) > dropout_seconds;
}

void TestRunner::load_sounds() {
  if (!visit_) return;
  const Visit& own = *visit_;
  std::vector<Stimulus> stimuli;
  std::vector<std::string> signals;
  std::vector<std::size_t> buttons{0};
  // All of the item's, so that the wait says nothing of which are in this trial.
  const auto take_item = [&](const std::string& item, std::size_t step) {
    for (const Materials::Row& row : own.materials->items.at(item)) {
      if (row.step != step && row.condition.name != reference_name) continue;
      stimuli.push_back(row.stimulus);
      signals.push_back(row.condition.name);
    }
  };
  if (page_ == Page::ears) {
    stimuli = {stimulus_in_memory(check_sounds_[own.ears.is_right() ? 1 : 0], false, own.hrtf)};
  } else if (page_ == Page::tracker) {
    stimuli = {stimulus_in_memory(check_sounds_[2], true, own.hrtf)};
  } else if (page_ == Page::level) {
    stimuli = {own.materials->items.at(plan_.items_for(true).front()->name).front().stimulus};
  } else if (page_ == Page::familiarisation) {
    take_item(plan_.items_for(true).at(own.example)->name, 0);
    std::vector<std::size_t> others(stimuli.size() - 1);
    std::iota(others.begin(), others.end(), 1);
    std::mt19937 random(own.seed + static_cast<std::uint32_t>(own.example) + 1);
    for (const std::size_t other : shuffled(others, random)) buttons.push_back(other);
  } else if (page_ == Page::trial) {
    const Trial& trial = record().start.trials[own.trial];
    take_item(trial.item, record().staircase_run(trial.run).step());
    buttons.clear();
    for (const std::string& signal : trial.signals)
      buttons.push_back(
          static_cast<std::size_t>(std::ranges::find(signals, signal) - signals.begin()));
  } else {
    return;
  }
  try {
    hashes_.check_unchanged();
    length_seconds_ = sound_.load(stimuli);
  } catch (const Error& error) {
    // It would name a file, so it goes to the experimenter.
    return options_.on_notice(error.what());
  }
  buttons_ = buttons;
  sound_.set_repeating(page_ != Page::trial || plan_.plays == 0);
  if (page_ != Page::trial) return;
  const auto left = left_.find(own.code);
  const bool resumed = left != left_.end() && left->second.trial == own.trial;
  watch_.emplace(buttons.size(), sound_.status(),
                 resumed ? left->second.log.value_or(TrialLog{}) : TrialLog{});
}

void TestRunner::play(std::optional<std::size_t> button) {
  if (buttons_.empty()) load_sounds();
  if (button && *button >= buttons_.size()) throw UsageError(text_("problem_sound"));
  if (button && watch_) {
    const std::size_t plays = watch_->plays(*button);
    if (plan_.plays > 0 && watch_->playing()) return;
    if (plan_.plays > 0 && plays >= plan_.plays) throw UsageError(text_("problem_no_plays"));
    if (plan_.head_pointing && (plays == 0 || plan_.plays > 0)) {
      if (tracker_silent()) throw UsageError(text_("tracker_silent"));
      const Angles head = sound_.status().head.angles();
      if (std::hypot(head.yaw, head.pitch) > facing_front_degrees)
        throw UsageError(text_("problem_face_front"));
    }
  }
  sound_.choose(button ? std::optional(buttons_[*button]) : std::nullopt);
  if (watch_) watch_->note_switch(button);
  if (button && page_ == Page::ears) visit().ears.note_played();
}

void TestRunner::stop_unasked() {
  sound_.choose(std::nullopt);
  if (watch_) watch_->note_switch(std::nullopt);
  ++unasked_stops_;
}

void TestRunner::set_loop(double from_seconds, double to_seconds) {
  if (!watch_ || plan_.plays > 0) return;
  sound_.set_loop(from_seconds, to_seconds);
  watch_->note_loop(from_seconds, to_seconds);
}

void TestRunner::recentre() {
  // It would move the front that the answer is measured from.
  if (plan_.head_pointing && watch_ && watch_->plays(0) > 0)
    throw UsageError(text_("problem_late_recentre"));
  sound_.recentre();
  tracker_check_.note_recentred();
}

void TestRunner::look_at_sound() {
  const ComparisonStatus now = sound_.status();
  tracker_check_.observe(now.head.angles().yaw);
  if (!watch_) return;
  watch_->observe(now, tracker_silent());
  if (plan_.plays > 0 && watch_->seconds_playing() > length_seconds_ + play_out_seconds)
    stop_unasked();
}

}  // namespace periphon::listen
