#include "listen/design.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "periphon/paths.hpp"

namespace periphon::listen {
namespace {

std::string filters_text(const Hrtf& hrtf) {
  return std::array{"optimised", "MagLS", "least-squares"}[static_cast<std::size_t>(hrtf.method)] +
         std::string(" filters");
}

// Stored results hold these two texts, so what a released plan gives must never change.

std::string item_settings(const Item& item) {
  std::string text = fmt::format("from {} s", item.start_seconds);
  if (item.duration_seconds) text += fmt::format(", for {} s", *item.duration_seconds);
  if (item.format != InputFormat::automatic)
    text += ", read as " + format_names[static_cast<std::size_t>(item.format)];
  if (item.placed) text += ", a mono sound placed by Periphon";
  if (item.training_only) text += ", for training only";
  return text;
}

std::string condition_settings(const Plan& plan, const Condition& condition, bool matched) {
  std::string text = filters_text(condition.hrtf);
  if (condition.opus) text += fmt::format(", Opus family {}", condition.opus->family);
  if (condition.opus && condition.opus->kbps > 0)
    text += fmt::format(" at {} kbit/s", condition.opus->kbps);
  if (condition.upmix) text += ", upmixed from first order";
  if (condition.order) text += fmt::format(", order {}", *condition.order);
  if (!condition.tracked) text += ", not tracked";
  if (condition.latency_ms > 0) text += fmt::format(", tracked {} ms late", condition.latency_ms);
  if (condition.low_pass_hz) text += fmt::format(", low-passed at {} Hz", *condition.low_pass_hz);
  if (condition.hrtf.sofa.empty() && !plan.hrtf.sofa.empty()) text += ", the built-in HRTF set";
  if (matched) text += ", loudness matched";
  if (condition.gain_db != 0) text += fmt::format(", gain {:+} dB", condition.gain_db);
  return text;
}

TextByKey facts_of(const Design& design) {
  TextByKey facts = design.settings;
  facts["method"] = name_of(design.method);
  facts["the order of the items"] = fmt::format("{}", fmt::join(design.items, ", "));
  facts["the order of the conditions"] = fmt::format("{}", fmt::join(design.signals, ", "));
  facts["the mid anchor"] = design.mid_anchor;
  facts["open_reference"] = fmt::to_string(design.open_reference);
  for (const auto& [role, hash] : design.hashes)
    facts["the file for " + role_in_words(role)] = "SHA-256 " + hash;
  for (const auto& [item, direction] : design.directions)
    facts["the direction of " + item] = fmt::format("{}, {}", direction[0], direction[1]);
  for (std::size_t index = 0; index < design.attributes.size(); ++index) {
    const Attribute& one = design.attributes[index];
    facts[fmt::format("attribute {}", index + 1)] = fmt::format(
        "{}: {} [{}] {} from {} to {} by {}", one.name, one.question, fmt::join(one.labels, " | "),
        one.slider ? "slider" : "choices", one.min, one.max, one.step);
  }
  if (const Staircase& one = design.staircase; !one.key.empty())
    facts["staircase"] = fmt::format("{} {}; {}AFC, {} down, {} reversals, at most {} trials",
                                     one.key, fmt::join(one.values, ", "), one.alternatives,
                                     one.down, one.reversals, one.max_trials);
  return facts;
}

/// Enough of a long text to find the place, cut between characters.
std::string quoted_around(const std::string& text, std::size_t place) {
  const auto boundary = [&](std::size_t at) {
    while (at < text.size() && (text[at] & 0xC0) == 0x80) ++at;
    return std::min(at, text.size());
  };
  const std::size_t first = text.size() > 100 && place > 40 ? boundary(place - 40) : 0;
  const std::size_t end = boundary(first + 100);
  return fmt::format("\"{}{}{}\"", first > 0 ? "…" : "", text.substr(first, end - first),
                     end < text.size() ? "…" : "");
}

}  // namespace

std::string hrtf_name(const Hrtf& hrtf) {
  return hrtf.sofa.empty() ? "MIT KEMAR" : path_to_utf8(hrtf.sofa.filename());
}

std::string button_letters(const Design& design, const Trial& trial) {
  if (design.method == Method::abx) return "ABX";
  const bool names_reference = design.open_reference && design.method != Method::bs1116;
  return std::string(names_reference ? "RABCDEFGHIJKL" : "ABCDEFGHIJKLM")
      .substr(0, trial.signals.size());
}

Design design_of(const Plan& plan, const TextByKey& hashes) {
  Design design;
  design.method = plan.method;
  design.signals = plan.signal_names();
  design.hashes = hashes;
  design.mid_anchor = plan.mid_anchor;
  design.open_reference = plan.open_reference;
  design.attributes = plan.attributes;
  design.staircase = plan.staircase;
  for (const Item& item : plan.items) {
    design.items.push_back(item.name);
    design.settings["item " + item.name] = item_settings(item);
    if (item.direction) design.directions[item.name] = *item.direction;
  }
  design.settings[reference_name] = filters_text(plan.hrtf);
  for (const Condition& anchor : plan.anchors) {
    design.anchors.push_back(anchor.name);
    if (plan.own_anchors)
      design.settings["anchor " + anchor.name] =
          condition_settings(plan, anchor, plan.match_loudness && !anchor.low_pass_hz);
  }
  for (const Condition& condition : plan.conditions)
    design.settings["condition " + condition.name] =
        condition_settings(plan, condition, plan.match_loudness);
  return design;
}

TextByKey task_of(const Plan& plan, const TextByKey& media_hashes) {
  TextByKey task{{"title", plan.title},
                 {"instructions", plan.instructions},
                 {"training", fmt::to_string(plan.training_trials)},
                 {"repetitions", fmt::to_string(plan.repetitions)}};
  for (std::size_t index = 0; index < plan.questionnaire.size(); ++index) {
    const Question& one = plan.questionnaire[index];
    task[fmt::format("questionnaire {:02}", index + 1)] =
        fmt::format("{}: {} [{}]{}", one.name, one.question, fmt::join(one.choices, " | "),
                    one.required ? " required" : "");
  }
  for (const auto& [role, hash] : media_hashes) task["media of " + role] = "SHA-256 " + hash;
  const PageText usual;
  for (const auto& [key, words] : plan.replaced_text) {
    if (words != usual.all().at(key)) task["text " + key] = words;
  }
  // A default is left out, so that results from before a key existed still agree.
  if (!plan.consent.empty()) task["consent"] = plan.consent;
  if (plan.order != TrialOrder::random)
    task["order"] = order_names[static_cast<std::size_t>(plan.order)];
  if (plan.seed) task["seed"] = fmt::to_string(*plan.seed);
  if (plan.familiarisation) task["familiarisation"] = "true";
  if (plan.locked_level_db) task["level"] = fmt::format("{} dB", *plan.locked_level_db);
  if (const auto& rests = plan.rests) {
    std::vector<std::string> when;
    if (rests->every_trials > 0)
      when.push_back(
          fmt::format("{} trial{}", rests->every_trials, rests->every_trials > 1 ? "s" : ""));
    if (rests->every_minutes > 0) when.push_back(fmt::format("{} minutes", rests->every_minutes));
    task["rests"] = fmt::format("{} s every {}", rests->seconds, fmt::join(when, " or "));
  }
  for (const Condition& condition : plan.conditions) {
    if (condition.names_hrtf && !plan.listeners.empty())
      task["hrtf of " + condition.name] = hrtf_name(condition.hrtf) + ", for every listener";
  }
  if (!plan.hidden_reference) task["hidden_reference"] = "false";
  if (plan.ties) task["ties"] = "true";
  if (plan.head_pointing) task["pointing"] = "head";
  if (plan.plays > 0) task["plays"] = fmt::to_string(plan.plays);
  if (plan.feedback) task["feedback"] = "true";
  return task;
}

std::string role_in_words(const std::string& role) {
  return role == "ears" || role.starts_with("ears of ") ? "HRTF set" + role.substr(4) : role;
}

std::vector<std::string> differences(const TextByKey& before, const TextByKey& now) {
  std::vector<std::string> lines;
  for (const auto& [name, old] : before) {
    const auto found = now.find(name);
    if (found == now.end()) {
      lines.push_back(fmt::format("{}: was {}, and is gone", name, quoted_around(old, 0)));
    } else if (found->second != old) {
      const auto place =
          static_cast<std::size_t>(std::ranges::mismatch(old, found->second).in1 - old.begin());
      lines.push_back(fmt::format("{}: was {}, and is now {}", name, quoted_around(old, place),
                                  quoted_around(found->second, place)));
    }
  }
  for (const auto& [name, text] : now) {
    if (!before.contains(name))
      lines.push_back(fmt::format("{}: is new, and is {}", name, quoted_around(text, 0)));
  }
  return lines;
}

std::vector<std::string> differences(const Design& before, const Design& now) {
  TextByKey old_facts = facts_of(before);
  TextByKey new_facts = facts_of(now);
  // A name that came or went has a line of its own.
  for (const auto& [fact, names] : {std::pair{"the order of the items", &Design::items},
                                    {"the order of the conditions", &Design::signals}}) {
    if (!std::ranges::is_permutation(before.*names, now.*names)) new_facts[fact] = old_facts[fact];
  }
  std::vector<std::string> lines = differences(old_facts, new_facts);
  if (lines.empty() && before != now) lines.emplace_back("the items or conditions: are different");
  return lines;
}

}  // namespace periphon::listen
