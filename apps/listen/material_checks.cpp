// What could give a condition away, or spoil a test.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "listen/materials.hpp"

namespace periphon::listen {
namespace {

constexpr double length_tolerance_seconds = 0.01;
constexpr double lag_tolerance_seconds = 0.001;
constexpr double level_tolerance_lu = 1;
constexpr double least_correlation = 0.15;

/// Then being head-locked is what the condition is there to test.
bool only_turns_tracking_off(const Plan& plan, const Item& item, const Condition& one) {
  return !one.tracked && !item.files.contains(one.name) && !one.opus && !one.order && !one.upmix &&
         !one.low_pass_hz && one.gain_db == 0 && one.hrtf == plan.hrtf;
}

std::string head_warning(const Plan& plan, const Item& item, const Materials::Row& row,
                         const StimulusReport& reference) {
  const bool follows = row.report.follows_head;
  if (plan.method == Method::localisation) {
    const bool overhead = item.direction && std::abs((*item.direction)[1]) > 89;
    if (follows || overhead) return "";
    if (row.condition.tracked)
      return "is head-locked, so its direction is right only while the listener faces the front; "
             "give a field, or a mono file with \"directions\"";
    return plan.head_pointing && plan.plays == 0
               ? "turns with the head while it loops, so nobody can face it; set \"plays\""
               : "";
  }
  if (follows == reference.follows_head || only_turns_tracking_off(plan, item, row.condition))
    return "";
  return fmt::format(
      "{}, so with a tracker listeners can tell them apart by that alone; {}, or "
      "run the test without a tracker",
      follows ? "follows head turns, and the reference is head-locked"
              : "is head-locked, and the reference follows head turns",
      row.condition.order == 0U ? "use order 1 or more" : "give both as fields");
}

void check_row(const Plan& plan, const Item& item, const Materials::Row& row,
               const StimulusReport& reference, Materials& materials) {
  const StimulusReport& report = row.report;
  const auto add_to = [&](std::vector<std::string>& list, const std::string& text) {
    if (!text.empty()) list.push_back(fmt::format("{}: {}: {}", item.name, row.label, text));
  };
  const auto warn = [&](const std::string& text) { add_to(materials.warnings, text); };
  const bool own_file = item.files.contains(row.condition.name);
  const bool is_reference = row.condition.name == reference_name;
  // An anchor is meant to stand out, and a low-pass to take something away.
  const bool anchor = std::ranges::count(plan.anchors, row.condition.name, &Condition::name) > 0;
  if (anchor && !plan.own_anchors) return;
  if (report.seconds < Comparison::shortest_loop_seconds)
    return add_to(materials.faults, "is under half a second long; give a longer sound");
  if (!std::isfinite(report.loudness_lufs))
    return add_to(materials.faults, "is silent; check the file and the item's start");
  if (std::abs(report.seconds - reference.seconds) > length_tolerance_seconds)
    warn(fmt::format("is {:.3f} s long, and the reference {:.3f} s; all are cut to the shortest",
                     report.seconds, reference.seconds));
  if (is_reference && report.seconds < item.duration_seconds.value_or(0) - length_tolerance_seconds)
    warn(fmt::format("ends after {:.3f} s, short of the item's duration", report.seconds));
  // The reference changes with a listener's own HRTF set, and such a condition does not.
  const bool keeps_its_set = row.condition.names_hrtf &&
                             std::ranges::any_of(plan.listeners, [](const ListedListener& one) {
                               return !one.sofa.empty();
                             });
  if (report.same_as_first && row.condition.gain_db == 0 && !keeps_its_set)
    warn("is the same as the reference at the ears; check its file and settings");
  if (own_file && !anchor && report.correlation < least_correlation)
    warn("does not resemble the reference; check that it is the right file");
  else if (own_file && std::abs(report.lag_seconds) > lag_tolerance_seconds)
    warn(fmt::format("is {:.1f} ms {}, which a switch would give away; align the file",
                     1000 * std::abs(report.lag_seconds),
                     report.lag_seconds > 0 ? "late" : "early"));
  if (const double lu = report.loudness_lufs + row.matching_gain_db - reference.loudness_lufs;
      std::abs(lu) > level_tolerance_lu && !row.condition.low_pass_hz)
    warn(fmt::format(
        "is {:+.1f} LU from the reference; set \"match_loudness\" unless that is meant", lu));
  if (!anchor && row.step == 0) warn(head_warning(plan, item, row, reference));
  if (report.clipped && (own_file || is_reference))
    warn("is clipped in its file; export it at a lower level");
  if (const double peak_db = report.peak_db + row.stimulus.gain_db; peak_db > 0)
    warn(
        fmt::format("peaks at {:+.1f} dB at the ears, so listeners are kept from full level; turn "
                    "the amplifier up instead",
                    peak_db));
}

}  // namespace

void check_item(const Plan& plan, const Item& item, Materials& materials) {
  const std::vector<Materials::Row>& rows = materials.items.at(item.name);
  for (const Materials::Row& row : rows) check_row(plan, item, row, rows.front().report, materials);
}

void check_plan(const Plan& plan, Materials& materials) {
  if (const double loudest_db = materials.loudest_level_db();
      materials.faults.empty() && plan.locked_level_db > loudest_db)
    materials.faults.push_back(
        fmt::format("the level could clip; lower its \"gain_db\" to {} or less, and turn the "
                    "amplifier up instead",
                    loudest_db));
  if (const auto keys = untranslated_keys(plan.replaced_text); !keys.empty())
    materials.warnings.push_back(
        fmt::format("the text file lacks {} of the keys, which stay in English: {}{}", keys.size(),
                    fmt::join(std::span(keys).first(std::min<std::size_t>(keys.size(), 5)), ", "),
                    keys.size() > 5 ? " and others" : ""));
  if (plan.training_trials == 0 && !plan.familiarisation &&
      std::ranges::any_of(plan.items, &Item::training_only))
    materials.warnings.emplace_back(
        "the items for training only are never heard; raise \"training\" above 0");
}

}  // namespace periphon::listen
