#include "listen/plan.hpp"

#include <algorithm>

#include "listen/unicode.hpp"

namespace periphon::listen {

std::vector<std::string> Plan::signal_names() const {
  std::vector<std::string> names{reference_name};
  for (const Condition& anchor : anchors) names.push_back(anchor.name);
  for (const Condition& condition : conditions) names.push_back(condition.name);
  return names;
}

std::vector<const Item*> Plan::items_for(bool training) const {
  const bool wanted = training && std::ranges::any_of(items, &Item::training_only);
  std::vector<const Item*> found;
  for (const Item& item : items) {
    if (item.training_only == wanted) found.push_back(&item);
  }
  return found;
}

Condition Plan::at_step(Condition condition, std::size_t step) const {
  const double value = staircase.values.at(step);
  if (staircase.key == "latency_ms") condition.latency_ms = value;
  if (staircase.key == "order") condition.order = static_cast<unsigned>(value);
  if (staircase.key == "gain_db") condition.gain_db = value;
  if (staircase.key == "low_pass_hz") condition.low_pass_hz = value;
  if (staircase.key == "kbps")
    condition.opus = {condition.opus.value_or(Condition::Opus{}).family, value};
  return condition;
}

Plan Plan::heard_by(const ListedListener& listener) const {
  Plan own = *this;
  const auto fit = [&](Hrtf& into, bool keeps_set) {
    if (!listener.sofa.empty() && !keeps_set) into.sofa = listener.sofa;
    if (!listener.headphone_filter.empty()) into.headphone_filter = listener.headphone_filter;
  };
  fit(own.hrtf, false);
  for (auto* list : {&own.anchors, &own.conditions}) {
    for (Condition& condition : *list) fit(condition.hrtf, condition.names_hrtf);
  }
  own.listeners.clear();
  return own;
}

const ListedListener* Plan::listed(const std::string& code) const {
  const auto found = std::ranges::find(
      listeners, code_key(code), [](const ListedListener& one) { return code_key(one.code); });
  return found == listeners.end() ? nullptr : &*found;
}

}  // namespace periphon::listen
