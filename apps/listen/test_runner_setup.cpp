#include <fmt/format.h>

#include <algorithm>

#include "listen/changes.hpp"
#include "listen/schedule.hpp"
#include "listen/test_runner.hpp"
#include "listen/unicode.hpp"
#include "periphon/paths.hpp"
#include "periphon/version.hpp"

namespace periphon::listen {
namespace {

constexpr double first_level_db = -12;

/// The exact code wins, since version 1 kept some apart that are now one.
const Record* record_with_code(const std::vector<Record>& records, const std::string& code) {
  const Record* found = nullptr;
  for (const Record& record : records) {
    if (composed(record.start.listener) == code) return &record;
    if (found == nullptr && code_key(record.start.listener) == code_key(code)) found = &record;
  }
  return found;
}

/// The one that the fewest have finished, and of those the one that the fewest have begun. So a
/// listener who drops out is made up for.
std::size_t least_used_row(const std::vector<Record>& records, std::size_t rows, bool simulated) {
  std::vector<std::pair<std::size_t, std::size_t>> uses(rows);
  for (const Record& record : records) {
    const std::size_t row = record.start.latin_row;
    if (row == 0 || row > rows || record.start.simulated != simulated) continue;
    uses[row - 1].first += record.next_trial() ? 0U : 1U;
    ++uses[row - 1].second;
  }
  return static_cast<std::size_t>(std::ranges::min_element(uses) - uses.begin());
}

}  // namespace

std::shared_ptr<const Materials> TestRunner::materials_for(const Plan& own_plan) const {
  hashes_.check_unchanged();
  Materials materials = prepare(own_plan, hashes_, options_.preparation);
  if (!materials.faults.empty()) throw InputError(materials.faults.front());
  return std::make_shared<const Materials>(std::move(materials));
}

void TestRunner::begin(const std::string& code) {
  const std::vector<Record> records = records_of(plan_, hashes_, options_.results);
  const Record* known = record_with_code(records, code);
  const ListedListener* listed = plan_.listed(code);
  if (known == nullptr && listed == nullptr && !plan_.listeners.empty())
    throw UsageError(text_("problem_unlisted_code"));
  if (known != nullptr && known->start.simulated != options_.simulated)
    throw UsageError(text_("problem_dry_run"));

  Visit next;
  next.code = known != nullptr ? known->start.listener : listed != nullptr ? listed->code : code;
  next.seed = known != nullptr ? known->start.seed : seed_for(plan_, code);
  if (known != nullptr) next.record = *known;
  const bool finished = known != nullptr && !known->next_trial();
  const Plan own_plan = listed != nullptr ? plan_.heard_by(*listed) : plan_;
  next.hrtf = own_plan.hrtf;
  next.materials = finished || hashes_.own(code).empty() ? materials_ : materials_for(own_plan);
  // A listener keeps one level for all of their trials.
  const std::optional<double> fixed_db = known != nullptr && !known->sittings.empty()
                                             ? known->sittings.back().level_db
                                             : plan_.locked_level_db;
  next.level_db = fixed_db.value_or(first_level_db);
  next.level_locked = fixed_db.has_value();
  visit_ = std::move(next);
  if (finished) return show_next_trial();
  set_level(visit().level_db);
  show(known == nullptr && !plan_.consent.empty() ? Page::consent : Page::ears);
}

void TestRunner::check_ear(const std::string& side) {
  EarCheck& ears = visit().ears;
  if (!ears.played()) throw UsageError(text_("problem_play_first"));
  if (!ears.answer(side == "right")) {
    options_.on_notice(visit().code + ": named the wrong ear; check the headphones");
    show(Page::ears);
    throw UsageError(text_("problem_wrong_ear"));
  }
  if (ears.remaining() > 0) return show(Page::ears);
  visit().level_locked ? check_tracker_or_finish_setup() : show(Page::level);
}

void TestRunner::set_level(double decibels) {
  Visit& own = visit();
  const double loudest_db = own.materials->loudest_level_db();
  if (!own.level_locked)
    own.level_db = std::clamp(decibels, loudest_db - level_range_db, loudest_db);
  sound_.set_gain(Listener::Gain::master, own.level_db);
}

void TestRunner::check_tracker_or_finish_setup() {
  if (tracker_) return show(Page::tracker);
  try {
    finish_setup();
  } catch (const std::exception&) {
    // The ear check has no sound left, so it starts again for the next try.
    if (page_ == Page::ears) {
      visit().ears = {};
      show(Page::ears);
    }
    throw;
  }
}

Start TestRunner::start_among(const std::vector<Record>& others) {
  const Visit& own = visit();
  const bool latin = plan_.order == TrialOrder::latin && latin_rows(plan_) > 1;
  const std::size_t row = latin ? least_used_row(others, latin_rows(plan_), options_.simulated) : 0;
  return {own.code,
          plan_.title,
          options_.simulated,
          own.seed,
          design_,
          schedule(plan_, own.seed, row),
          plan_.version,
          latin ? row + 1 : 0,
          own.consented,
          hashes_.own(own.code)};
}

Sitting TestRunner::sitting_now() {
  const Visit& own = visit();
  Sitting sitting{time_now(),
                  fmt::format("Periphon {} ({})", version(), instruction_set()),
                  sound_.device_name(),
                  sound_.sample_rate_hz(),
                  hrtf_name(own.hrtf),
                  options_.tracker ? options_.tracker->source : "",
                  own.level_db,
                  {},
                  own.materials->encoded_hashes,
                  path_to_utf8(own.hrtf.headphone_filter.filename()),
                  plan_.measured_db_spl.value_or(0),
                  own.ears.misses(),
                  task_of(plan_, hashes_.media),
                  text_.all()};
  for (const auto& [item, rows] : own.materials->items) {
    for (const Materials::Row& row : rows) {
      if (row.matching_gain_db != 0)
        sitting.matching_gains_db[item + ": " + row.label] = row.matching_gain_db;
    }
  }
  return sitting;
}

void TestRunner::finish_setup() {
  if (!visit().record) {
    const std::vector<Record> others = records_of(plan_, hashes_, options_.results);
    if (record_with_code(others, visit().code) != nullptr) {
      hand_over();
      throw UsageError(text_("problem_code_in_use"));
    }
    visit().record = Record::begin(options_.results, start_among(others));
  }
  record().add_sitting(sitting_now());
  visit().rests.last_at_seconds = steady_seconds();
  // A hand-over is a rest only if it lasted as long as one.
  if (const auto left = left_.find(visit().code);
      left != left_.end() &&
      steady_seconds() - left->second.at_seconds < plan_.rests.value_or(Rests{}).seconds)
    visit().rests = left->second.rests;
  plan_.familiarisation&& record().answers.empty() ? show(Page::familiarisation)
                                                   : show_next_trial();
}

}  // namespace periphon::listen
