#include "listen/plan_methods.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace periphon::listen {
namespace {

Attribute read_attribute(const WrittenJson& json, std::set<std::string>& names) {
  json.allow_only({"name", "question", "labels", "min", "max", "step"});
  Attribute attribute;
  attribute.name = new_name(json["name"], names);
  attribute.question = json["question"].text(attribute.name);
  for (const WrittenJson& label : json["labels"].items(11))
    attribute.labels.push_back(label.text(""));
  if (attribute.labels.size() < 2)
    json["labels"].refuse("needs at least two entries; label the ends of the scale");
  attribute.max = static_cast<double>(attribute.labels.size());
  attribute.slider = json["min"] || json["max"] || json["step"];
  if (!attribute.slider) return attribute;
  attribute.min = json["min"].number(-1000, 1000);
  attribute.max = json["max"].number(-1000, 1000);
  attribute.step = json["step"].number(0.001, 1000, 1);
  if (attribute.max <= attribute.min) json["max"].refuse("is not above \"min\"; raise it");
  const double steps = (attribute.max - attribute.min) / attribute.step;
  if (steps < 0.5 || std::abs(steps - std::round(steps)) > 1e-6)
    json["step"].refuse(R"(does not lead from "min" to "max"; give a step that divides the range)");
  return attribute;
}

void read_rating(const WrittenJson& json, Plan& plan) {
  json.allow_only({"attributes", "open_reference", "hidden_reference"});
  std::set<std::string> names;
  for (const WrittenJson& attribute : json["attributes"].items(12))
    plan.attributes.push_back(read_attribute(attribute, names));
  if (plan.attributes.empty())
    json["attributes"].refuse(
        R"(has nothing in it; give at least one, with a "name" and "labels")");
  plan.open_reference = json["open_reference"].flag(false);
}

double read_step_value(const WrittenJson& json, const std::string& key) {
  if (key == "latency_ms") return json.number(0, 2000);
  if (key == "kbps") return json.number(6, 60000);
  if (key == "order") return json.whole(0, 31);
  if (key == "gain_db") return json.number(-40, 20);
  return json.number(100, 20000);
}

void read_staircase(const WrittenJson& json, Plan& plan) {
  json.allow_only({"key", "values", "alternatives", "down", "reversals", "max_trials",
                   "open_reference", "feedback"});
  const std::vector<std::string> keys{"latency_ms", "kbps", "order", "gain_db", "low_pass_hz"};
  Staircase& staircase = plan.staircase;
  staircase.key = keys[json["key"].choice(keys)];
  std::vector<double>& values = staircase.values;
  for (const WrittenJson& value : json["values"].items(40))
    values.push_back(read_step_value(value, staircase.key));
  if (values.size() < 3 ||
      (std::ranges::adjacent_find(values, std::less_equal()) != values.end() &&
       std::ranges::adjacent_find(values, std::greater_equal()) != values.end()))
    json["values"].refuse("must only rise or only fall; give at least three, the easiest first");
  // The listener must be able to lose the difference by answering rightly.
  const bool rising = values.front() < values.back();
  if (staircase.key == "gain_db" ? std::abs(values.front()) < std::abs(values.back())
                                 : rising == (staircase.key == "latency_ms"))
    json["values"].refuse("starts with the hardest to hear; put the easiest first");
  staircase.alternatives = json["alternatives"].whole(2, 3, 3);
  // One right answer in two is guessing.
  staircase.down = json["down"].whole(staircase.alternatives == 2 ? 2 : 1, 4, 2);
  staircase.reversals = json["reversals"].whole(4, 40, 10);
  staircase.max_trials = json["max_trials"].whole(5, 300, 6 * staircase.reversals);
  plan.open_reference = json["open_reference"].flag(staircase.alternatives == 2);
  plan.feedback = json["feedback"].flag(false);
}

}  // namespace

std::string new_name(const WrittenJson& json, std::set<std::string>& taken) {
  std::string name = json.text();
  if (name.size() > 200) json.refuse("is too long for a name; shorten it");
  if (!taken.insert(lower_case(name)).second)
    json.refuse("is \"" + name + "\", which is taken; choose another name");
  return name;
}

void read_method_keys(const WrittenJson& root, Plan& plan) {
  const std::string& method = name_of(plan.method);
  for (const std::string& other : method_names) {
    if (other != method && root[other]) root[other].refuse("belongs to another method; remove it");
  }
  const WrittenJson json = root[method];
  switch (plan.method) {
    case Method::mushra:
    case Method::bs1116:
      plan.open_reference = true;
      break;
    case Method::abx:
      break;
    case Method::localisation:
      json.allow_only({"pointing", "plays", "hidden_reference"});
      plan.head_pointing = json["pointing"] && json["pointing"].choice({"sphere", "head"}) == 1;
      plan.plays = json["plays"] ? json["plays"].whole(1, 100) : 0;
      break;
    case Method::preference:
      json.allow_only({"ties", "hidden_reference"});
      plan.ties = json["ties"].flag(false);
      break;
    case Method::rating:
      read_rating(json, plan);
      break;
    case Method::staircase:
      read_staircase(json, plan);
      break;
  }
  plan.hidden_reference = json["hidden_reference"].flag(true);
}

std::string draft_method_keys(Method method) {
  switch (method) {
    case Method::localisation:
      return R"(  "instructions": "Say where each sound comes from.",
  "localisation": {"pointing": "sphere", "plays": 2},
)";
    case Method::preference:
      return R"(  "instructions": "Choose the sound that you would rather listen to. You may turn your head.",
  "preference": {"ties": false},
)";
    case Method::rating:
      return R"(  "instructions": "Rate each sound against the reference. You may turn your head.",
  "rating": {
    "open_reference": true,
    "attributes": [
      {"name": "Timbre", "question": "How close is its timbre to the reference's?", "labels": ["Very different", "Different", "Similar", "Very similar", "The same"]},
      {"name": "Localisation", "question": "How close are its directions to the reference's?", "labels": ["Very different", "The same"], "min": 0, "max": 100}
    ]
  },
)";
    case Method::staircase:
      return R"(  "instructions": "Find the sound that is duller. It gets harder as you get it right.",
  "staircase": {"key": "low_pass_hz", "values": [2000, 2500, 3200, 4000, 5000, 6300, 8000, 10000, 12500, 16000], "alternatives": 3, "reversals": 8},
)";
    default:
      return R"(  "instructions": "Judge the overall quality of the sound, including where it comes from. You may turn your head.",
)";
  }
}

}  // namespace periphon::listen
