#include "listen/plan.hpp"

#include <algorithm>
#include <set>

#include "listen/written_json.hpp"
#include "periphon/paths.hpp"
#include "periphon/whole_file.hpp"

namespace periphon::listen {
namespace {

namespace fs = std::filesystem;

constexpr unsigned plan_version = 1;
/// With the hidden reference and the anchors, that is MUSHRA's 12.
constexpr std::size_t max_conditions = 9;
constexpr std::size_t max_items = 200;

/// From the plan's folder. People on Windows write backslashes.
fs::path path_in(const WrittenJson& json, const fs::path& plan_file) {
  std::string text = json.text();
  std::ranges::replace(text, '\\', '/');
  return (plan_file.parent_path() / path_from_utf8(text)).lexically_normal();
}

std::string new_name(const WrittenJson& json, std::set<std::string>& taken) {
  std::string name = json.text();
  if (name.size() > 200) json.refuse("is too long for a name; shorten it");
  if (!taken.insert(lower_case(name)).second)
    json.refuse("is \"" + name + "\", which is taken; choose another name");
  return name;
}

Hrtf read_ears(const WrittenJson& json, Hrtf ears, const fs::path& plan_file) {
  if (json["hrtf"]) ears.sofa = path_in(json["hrtf"], plan_file);
  if (json["binaural"])
    ears.method =
        static_cast<BinauralMethod>(json["binaural"].choice({"optimised", "magls", "ls"}));
  return ears;
}

Condition read_condition(const WrittenJson& json, const Plan& plan, std::set<std::string>& names) {
  json.allow_only({"name", "opus", "order", "upmix", "hrtf", "binaural", "tracking", "latency_ms"});
  Condition condition;
  condition.name = new_name(json["name"], names);
  if (const WrittenJson opus = json["opus"]) {
    opus.allow_only({"family", "kbps"});
    condition.opus = Condition::Opus{opus["family"].whole(2, 3, 3), opus["kbps"].number(6, 60000)};
  }
  if (json["order"]) condition.order = json["order"].whole(0, 31);
  condition.upmix = json["upmix"].flag(false);
  if (condition.upmix && condition.order.value_or(2) < 2)
    json["order"].refuse("is the order that \"upmix\" raises first order to; give 2 or more");
  condition.hrtf = read_ears(json, plan.hrtf, plan.file);
  condition.tracked = json["tracking"].flag(true);
  condition.latency_ms = json["latency_ms"].number(0, 2000, 0);
  if (!condition.tracked && json["latency_ms"])
    json["latency_ms"].refuse("means nothing with tracking off; remove one of them");
  return condition;
}

Item read_item(const WrittenJson& json, const Plan& plan, std::set<std::string>& names) {
  json.allow_only({"name", "reference", "files", "format", "start", "duration"});
  Item item;
  item.name = new_name(json["name"], names);
  item.reference = path_in(json["reference"], plan.file);
  std::vector<std::string> conditions(plan.conditions.size());
  std::ranges::transform(plan.conditions, conditions.begin(), &Condition::name);
  json["files"].allow_only(conditions);
  for (const std::string& name : conditions) {
    if (json["files"][name]) item.files[name] = path_in(json["files"][name], plan.file);
  }
  if (json["format"]) item.format = static_cast<InputFormat>(json["format"].choice(format_names));
  item.start_seconds = json["start"].number(0, 1e6, 0);
  if (json["duration"]) item.duration_seconds = json["duration"].number(0.5, 1e4);
  return item;
}

Question read_question(const WrittenJson& json, std::set<std::string>& names) {
  json.allow_only({"name", "question", "choices", "required"});
  Question question;
  question.name = new_name(json["name"], names);
  question.question = json["question"].text();
  for (const WrittenJson& choice : json["choices"].items(100))
    question.choices.push_back(choice.text());
  question.required = json["required"].flag(false);
  return question;
}

/// A condition has a file in every item, or else differs from the reference by its settings.
void check_sources(const WrittenJson& root, const Plan& plan) {
  const auto items = root["items"].items(max_items);
  const auto conditions = root["conditions"].items(max_conditions);
  for (std::size_t index = 0; index < conditions.size(); ++index) {
    const Condition& condition = plan.conditions[index];
    const auto has_file = [&](const Item& item) { return item.files.contains(condition.name); };
    if (const auto lacking = std::ranges::find_if_not(plan.items, has_file);
        lacking != plan.items.end() && std::ranges::any_of(plan.items, has_file))
      items[static_cast<std::size_t>(lacking - plan.items.begin())]["files"][condition.name].refuse(
          "is missing, though other items have it; give this one a file too");
    if (!has_file(plan.items.front()) && !condition.opus && !condition.order && !condition.upmix &&
        condition.hrtf == plan.hrtf && condition.tracked && condition.latency_ms == 0)
      conditions[index].refuse(
          "is the same as the reference; give it a setting, or a file in each item's \"files\"");
  }
}

}  // namespace

std::vector<std::string> Plan::signal_names() const {
  std::vector<std::string> names{reference_name};
  if (method == Method::mushra) names.insert(names.end(), {low_anchor_name, mid_anchor_name});
  for (const Condition& condition : conditions) names.push_back(condition.name);
  return names;
}

Plan read_plan(const fs::path& file) { return parse_plan(read_text_file(file), file); }

Plan parse_plan(const std::string& text, const fs::path& file) {
  const WrittenJson root = WrittenJson::parse(text, path_to_utf8(file));
  if (root["version"] && root["version"].whole(1, 1'000'000) > plan_version)
    root["version"].refuse("is that of a later Periphon; upgrade to open it");
  root.allow_only({"version", "title", "method", "instructions", "hrtf", "binaural", "headphones",
                   "match_loudness", "training", "repetitions", "items", "conditions",
                   "questionnaire"});
  root["version"].whole(1, plan_version);
  Plan plan;
  plan.file = file;
  plan.title = root["title"].text("Listening test");
  plan.method = static_cast<Method>(root["method"].choice(method_names));
  plan.instructions = root["instructions"].text("");
  plan.hrtf = read_ears(root, {}, file);
  if (root["headphones"]) plan.hrtf.headphone_filter = path_in(root["headphones"], file);
  plan.match_loudness = root["match_loudness"].flag(false);
  plan.training_trials = root["training"].whole(0, 20, 1);
  plan.repetitions = root["repetitions"].whole(1, 50, 1);

  std::set<std::string> names{reference_name, low_anchor_name, mid_anchor_name};
  for (const WrittenJson& json : root["conditions"].items(max_conditions))
    plan.conditions.push_back(read_condition(json, plan, names));
  if (plan.conditions.empty())
    root["conditions"].refuse("has nothing in it; give at least one condition");
  names.clear();
  for (const WrittenJson& json : root["items"].items(max_items))
    plan.items.push_back(read_item(json, plan, names));
  if (plan.items.empty()) root["items"].refuse("has nothing in it; give at least one item");
  names.clear();
  for (const WrittenJson& json : root["questionnaire"].items(50))
    plan.questionnaire.push_back(read_question(json, names));
  check_sources(root, plan);
  return plan;
}

}  // namespace periphon::listen
