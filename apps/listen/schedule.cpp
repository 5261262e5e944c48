#include "listen/schedule.hpp"

#include <algorithm>
#include <iterator>
#include <map>

#include "listen/unicode.hpp"

namespace periphon::listen {
namespace {

using Signals = std::vector<std::string>;

/// The hidden signals of each of an item's trials.
std::vector<Signals> comparisons_of(const Plan& plan) {
  Signals judged = plan.signal_names();
  if (plan.method == Method::mushra) return {judged};
  if (!plan.hidden_reference) judged.erase(judged.begin());
  std::vector<Signals> all;
  for (std::size_t first = 0; first < judged.size(); ++first) {
    if (plan.method == Method::localisation || plan.method == Method::rating) {
      all.push_back({judged[first]});
    } else if (plan.method == Method::preference) {
      for (std::size_t second = first + 1; second < judged.size(); ++second)
        all.push_back({judged[first], judged[second]});
    } else if (first > 0) {
      all.emplace_back(plan.method == Method::staircase ? plan.staircase.alternatives - 1 : 1,
                       reference_name);
      all.back().push_back(judged[first]);
    }
  }
  return all;
}

/// The square orders conditions where a trial has one of several, and otherwise items.
bool square_is_of_conditions(const Plan& plan) {
  return plan.method != Method::preference && comparisons_of(plan).size() > 1;
}

std::size_t square_size(const Plan& plan) {
  return square_is_of_conditions(plan) ? comparisons_of(plan).size() : plan.items_for(false).size();
}

/// A row of Williams's square, in which each entry follows each other equally often. An odd size
/// needs every row backwards as well.
std::vector<std::size_t> williams_row(std::size_t size, std::size_t row) {
  std::vector<std::size_t> entries(size);
  for (std::size_t place = 0; place < size; ++place)
    entries[place] = (row + (place % 2 == 1 ? (place + 1) / 2 : size - place / 2)) % size;
  if (size % 2 == 1 && row / size % 2 == 1) std::ranges::reverse(entries);
  return entries;
}

/// Each item comes once before any comes again, since training may end after a few trials.
std::vector<Trial> items_in_turn(const std::vector<Trial>& trials) {
  std::map<std::string, std::size_t> seen;
  std::multimap<std::size_t, Trial> by_turn;
  for (const Trial& trial : trials) by_turn.emplace(seen[trial.item]++, trial);
  std::vector<Trial> ordered;
  for (const auto& entry : by_turn) ordered.push_back(entry.second);
  return ordered;
}

class Scheduler {
 public:
  Scheduler(const Plan& plan, std::uint32_t seed) : plan_(plan), random_(seed) {}

  /// Each item once with each comparison.
  std::vector<Trial> round(bool training, std::size_t latin_row) {
    const std::vector<Signals> comparisons = comparisons_of(plan_);
    const bool latin = plan_.order == TrialOrder::latin && !training;
    const bool by_condition = square_is_of_conditions(plan_);
    const auto items = plan_.items_for(training);
    std::vector<std::vector<Trial>> blocks(latin ? square_size(plan_) : 1);
    for (std::size_t item = 0; item < items.size(); ++item) {
      for (std::size_t index = 0; index < comparisons.size(); ++index)
        blocks[!latin         ? 0
               : by_condition ? index
                              : item]
            .push_back({items[item]->name, training, buttons_for(comparisons[index])});
    }
    std::vector<Trial> trials;
    for (const std::size_t block : williams_row(blocks.size(), latin_row))
      std::ranges::move(
          plan_.order == TrialOrder::listed ? blocks[block] : shuffled(blocks[block], random_),
          std::back_inserter(trials));
    return trials;
  }

  /// The same trial, with its hidden signals in other places.
  Trial again(Trial trial) {
    trial.signals =
        buttons_for({trial.signals.begin() + (plan_.open_reference ? 1 : 0), trial.signals.end()});
    return trial;
  }

 private:
  Signals buttons_for(const Signals& hidden) {
    Signals signals = shuffled(hidden, random_);
    if (plan_.method == Method::abx) signals.push_back(signals[random_() % 2]);
    if (plan_.open_reference) signals.insert(signals.begin(), reference_name);
    return signals;
  }

  const Plan& plan_;
  std::mt19937 random_;
};

}  // namespace

std::uint32_t seed_for(const Plan& plan, const std::string& code) {
  if (!plan.seed) return std::random_device()();
  std::vector<std::uint32_t> words{*plan.seed};
  for (const char byte : code_key(code)) words.push_back(static_cast<unsigned char>(byte));
  std::uint32_t seed = 0;
  std::seed_seq(words.begin(), words.end()).generate(&seed, &seed + 1);
  return seed;
}

std::size_t latin_rows(const Plan& plan) {
  const std::size_t size = square_size(plan);
  return size % 2 == 1 && size > 1 ? 2 * size : size;
}

std::vector<Trial> schedule(const Plan& plan, std::uint32_t seed, std::size_t latin_row) {
  Scheduler scheduler(plan, seed);
  std::vector<Trial> trials;
  while (trials.size() < plan.training_trials)
    std::ranges::move(items_in_turn(scheduler.round(true, 0)), std::back_inserter(trials));
  trials.resize(plan.training_trials);
  std::size_t runs = 0;
  for (unsigned round = 0; round < plan.repetitions; ++round) {
    for (Trial& trial : scheduler.round(false, latin_row + round)) {
      if (plan.method == Method::staircase) trial.run = ++runs;
      trials.push_back(trial);
      for (unsigned count = 1; trial.run > 0 && count < plan.staircase.max_trials; ++count)
        trials.push_back(scheduler.again(trial));
    }
  }
  return trials;
}

std::size_t most_trials(const Plan& plan) {
  return plan.training_trials +
         plan.repetitions * plan.items_for(false).size() * comparisons_of(plan).size() *
             (plan.method == Method::staircase ? plan.staircase.max_trials : 1);
}

}  // namespace periphon::listen
