#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "listen/results.hpp"
#include "periphon/paths.hpp"

namespace periphon::listen {
namespace {

/// std::shuffle differs between libraries.
template <class Value>
std::vector<Value> shuffled(std::vector<Value> values, std::mt19937& random) {
  for (std::size_t left = values.size(); left > 1; --left)
    std::swap(values[left - 1], values[random() % left]);
  return values;
}

/// Each item once in MUSHRA, and otherwise once with each condition.
std::vector<Trial> one_round(const Plan& plan, std::mt19937& random) {
  std::vector<Trial> trials;
  for (const Item& item : plan.items) {
    for (std::size_t index = 0;
         index < (plan.method == Method::mushra ? 1 : plan.conditions.size()); ++index) {
      auto signals = shuffled(plan.method == Method::mushra
                                  ? plan.signal_names()
                                  : std::vector{reference_name, plan.conditions[index].name},
                              random);
      if (plan.method == Method::abx) {
        signals.push_back(signals[random() % 2]);
      } else {
        signals.insert(signals.begin(), reference_name);
      }
      trials.push_back({item.name, false, std::move(signals)});
    }
  }
  return shuffled(std::move(trials), random);
}

std::string filters_text(const Hrtf& hrtf) {
  return std::array{"optimised", "MagLS", "least-squares"}[static_cast<std::size_t>(hrtf.method)] +
         std::string(" filters");
}

}  // namespace

Design design_of(const Plan& plan, const std::map<std::string, std::string>& hashes) {
  Design design{
      method_names[static_cast<std::size_t>(plan.method)], {}, plan.signal_names(), {}, hashes};
  for (const Item& item : plan.items) {
    design.items.push_back(item.name);
    design.settings["item " + item.name] =
        fmt::format("from {} s{}", item.start_seconds,
                    item.duration_seconds ? fmt::format(", for {} s", *item.duration_seconds) : "");
    if (item.format != InputFormat::automatic)
      design.settings["item " + item.name] +=
          ", read as " + format_names[static_cast<std::size_t>(item.format)];
  }
  design.settings[reference_name] = filters_text(plan.hrtf);
  for (const Condition& condition : plan.conditions) {
    std::string& text = design.settings["condition " + condition.name] =
        filters_text(condition.hrtf);
    if (condition.opus)
      text += fmt::format(", Opus family {} at {} kbit/s", condition.opus->family,
                          condition.opus->kbps);
    if (condition.upmix) text += ", upmixed from first order";
    if (condition.order) text += fmt::format(", order {}", *condition.order);
    if (!condition.tracked) text += ", not tracked";
    if (condition.latency_ms > 0) text += fmt::format(", tracked {} ms late", condition.latency_ms);
    if (plan.match_loudness) text += ", loudness matched";
  }
  return design;
}

std::vector<Record> records_of(const Design& design, const std::filesystem::path& results) {
  std::vector<Record> records = Record::read_all(results);
  if (!records.empty() && records.front().start.design != design)
    throw InputError(path_to_utf8(results) +
                     ": holds results from before the plan or its files were changed; undo the "
                     "change, or give --results another folder");
  return records;
}

std::vector<Trial> schedule(const Plan& plan, std::uint32_t seed) {
  std::mt19937 random(seed);
  std::vector<Trial> trials;
  const auto add_round = [&] {
    std::ranges::move(one_round(plan, random), std::back_inserter(trials));
  };
  while (trials.size() < plan.training_trials) add_round();
  trials.resize(plan.training_trials);
  for (Trial& trial : trials) trial.training = true;
  for (unsigned round = 0; round < plan.repetitions; ++round) add_round();
  return trials;
}

}  // namespace periphon::listen
