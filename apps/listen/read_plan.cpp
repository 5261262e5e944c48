#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "listen/plan.hpp"
#include "listen/plan_methods.hpp"
#include "listen/schedule.hpp"
#include "listen/unicode.hpp"
#include "periphon/paths.hpp"
#include "periphon/whole_file.hpp"

namespace periphon::listen {
namespace {

namespace fs = std::filesystem;
using Keys = std::vector<std::string>;

constexpr std::size_t max_placed_items = 1000;
constexpr std::size_t max_trials_of_a_listener = 100'000;

class PlanReader {
 public:
  PlanReader(WrittenJson root, const fs::path& file) : root_(std::move(root)) { plan_.file = file; }

  Plan read() {
    read_version_and_method();
    read_method_keys(root_, plan_);
    read_what_is_shown();
    read_equipment();
    read_conditions();
    read_items();
    read_procedure();
    return std::move(plan_);
  }

 private:
  /// So that a plan's version says which Periphon can open it.
  void need_version_2(const WrittenJson& json) const {
    if (json && plan_.version < 2)
      json.refuse("came with version 2 of plans; set \"version\" to 2");
  }

  void allow_keys(const WrittenJson& json, Keys keys, const Keys& since_version_2) const {
    for (const std::string& key : since_version_2) need_version_2(json[key]);
    keys.insert(keys.end(), since_version_2.begin(), since_version_2.end());
    json.allow_only(keys);
  }

  /// From the plan's folder. People on Windows write backslashes.
  fs::path path_in(const WrittenJson& json) const {
    std::string text = json.text();
    std::ranges::replace(text, '\\', '/');
    return in_either_unicode_form(
        (plan_.file.parent_path() / path_from_utf8(text)).lexically_normal());
  }

  void read_version_and_method() {
    if (root_["version"] && root_["version"].whole(1, 1'000'000) > newest_plan_version)
      root_["version"].refuse("is that of a later Periphon; upgrade to open it");
    plan_.version = root_["version"].whole(1, newest_plan_version);
    allow_keys(
        root_,
        {"version", "title", "method", "instructions", "hrtf", "binaural", "headphones",
         "match_loudness", "training", "repetitions", "items", "conditions", "questionnaire"},
        {"anchors", "consent", "familiarisation", "level", "listeners", "order", "rests", "seed",
         "text", "localisation", "preference", "rating", "staircase"});
    plan_.method = static_cast<Method>(root_["method"].choice(method_names));
    if (plan_.method > Method::abx) need_version_2(root_["method"]);
  }

  void read_what_is_shown() {
    plan_.title = root_["title"].text("Listening test");
    plan_.instructions = root_["instructions"].text("");
    if (root_["consent"]) plan_.consent = root_["consent"].text();
    if (root_["text"]) {
      const fs::path file = path_in(root_["text"]);
      if (std::error_code unknown; !fs::is_regular_file(file, unknown))
        root_["text"].refuse("names no file; `periphon listen text` writes one to translate");
      plan_.replaced_text = parse_page_text(read_text_file(file), path_to_utf8(file));
    }
    std::set<std::string> names;
    for (const WrittenJson& json : root_["questionnaire"].items(50)) {
      json.allow_only({"name", "question", "choices", "required"});
      Question& question = plan_.questionnaire.emplace_back();
      question.name = new_name(json["name"], names);
      question.question = json["question"].text();
      for (const WrittenJson& choice : json["choices"].items(100))
        question.choices.push_back(choice.text());
      question.required = json["required"].flag(false);
    }
  }

  Hrtf read_hrtf(const WrittenJson& json, Hrtf hrtf) const {
    if (json["hrtf"])
      hrtf.sofa = plan_.version >= 2 && json["hrtf"].text() == "built-in" ? fs::path()
                                                                          : path_in(json["hrtf"]);
    if (json["binaural"])
      hrtf.method =
          static_cast<BinauralMethod>(json["binaural"].choice({"optimised", "magls", "ls"}));
    return hrtf;
  }

  void read_equipment() {
    plan_.hrtf = read_hrtf(root_, {});
    if (root_["headphones"]) plan_.hrtf.headphone_filter = path_in(root_["headphones"]);
    plan_.match_loudness = root_["match_loudness"].flag(false);
    if (const WrittenJson level = root_["level"]) {
      level.allow_only({"gain_db", "measured_db_spl"});
      plan_.locked_level_db = level["gain_db"].number(-80, 12);
      if (level["measured_db_spl"])
        plan_.measured_db_spl = level["measured_db_spl"].number(20, 120);
    }
    std::set<std::string> codes;
    for (const WrittenJson& json : root_["listeners"].items(1000)) {
      json.allow_only({"code", "hrtf", "headphones"});
      ListedListener& listener = plan_.listeners.emplace_back();
      listener.code = json["code"].text();
      const std::string key = code_key(listener.code);
      if (key.empty() || listener.code.size() > 200)
        json["code"].refuse("is blank or too long; give a short code");
      if (!codes.insert(key).second)
        json["code"].refuse(
            "is the same as an earlier one, since letter case and spaces do not count; change it");
      if (json["hrtf"]) listener.sofa = path_in(json["hrtf"]);
      if (json["headphones"]) listener.headphone_filter = path_in(json["headphones"]);
    }
  }

  Condition read_condition(const WrittenJson& json, Keys newer_keys) {
    newer_keys.insert(newer_keys.end(), {"gain_db", "low_pass_hz"});
    allow_keys(json,
               {"name", "opus", "order", "upmix", "hrtf", "binaural", "tracking", "latency_ms"},
               newer_keys);
    const std::string& stepped = plan_.staircase.key;
    if (const WrittenJson fixed = stepped == "kbps" ? json["opus"]["kbps"] : json[stepped])
      fixed.refuse("is what the staircase changes; remove it");
    Condition condition{new_name(json["name"], signal_names_)};
    if (const WrittenJson opus = json["opus"]) {
      opus.allow_only({"family", "kbps"});
      condition.opus = {opus["family"].whole(2, 3, 3),
                        stepped == "kbps" ? 0 : opus["kbps"].number(6, 60000)};
    }
    if (json["order"]) condition.order = json["order"].whole(0, 31);
    condition.upmix = json["upmix"].flag(false);
    if (condition.upmix && condition.order.value_or(2) < 2)
      json["order"].refuse("is the order that \"upmix\" raises first order to; give 2 or more");
    if (condition.upmix && stepped == "order" && plan_.staircase.values.front() < 2)
      json["upmix"].refuse("cannot raise first order to under 2; start the staircase at 2");
    condition.hrtf = read_hrtf(json, plan_.hrtf);
    condition.names_hrtf = static_cast<bool>(json["hrtf"]);
    condition.tracked = json["tracking"].flag(true);
    condition.latency_ms = json["latency_ms"].number(0, 2000, 0);
    if (!condition.tracked && (json["latency_ms"] || stepped == "latency_ms"))
      json["latency_ms"].refuse("means nothing with tracking off; remove one of them");
    condition.gain_db = json["gain_db"].number(-40, 20, 0);
    if (json["low_pass_hz"]) condition.low_pass_hz = json["low_pass_hz"].number(100, 20000);
    written_conditions_.emplace_back(json, condition);
    return condition;
  }

  void read_anchors() {
    plan_.own_anchors = static_cast<bool>(root_["anchors"]);
    if (plan_.own_anchors && plan_.method != Method::mushra)
      root_["anchors"].refuse("belong to MUSHRA; in this test, list them as conditions");
    if (!plan_.own_anchors) signal_names_.insert({low_anchor_name, mid_anchor_name});
    if (!plan_.own_anchors && plan_.method == Method::mushra) {
      plan_.anchors = {{.name = low_anchor_name, .hrtf = plan_.hrtf, .low_pass_hz = 3500},
                       {.name = mid_anchor_name, .hrtf = plan_.hrtf, .low_pass_hz = 7000}};
      plan_.mid_anchor = mid_anchor_name;
    }
    for (const WrittenJson& json : root_["anchors"].items(4)) {
      plan_.anchors.push_back(read_condition(json, {"mid"}));
      if (!json["mid"].flag(false)) continue;
      if (!plan_.mid_anchor.empty())
        json["mid"].refuse("is set for a second anchor; only one can screen the listeners");
      plan_.mid_anchor = plan_.anchors.back().name;
    }
  }

  void read_conditions() {
    read_anchors();
    const WrittenJson list = root_["conditions"];
    for (const WrittenJson& json : list.items(max_conditions))
      plan_.conditions.push_back(read_condition(json, {}));
    const std::size_t count = plan_.conditions.size();
    if (const std::size_t most = max_mushra_conditions_and_anchors - plan_.anchors.size();
        plan_.method == Method::mushra && count > most)
      list.refuse(fmt::format(
          "has {} entries, and a MUSHRA trial holds {} beside its reference and anchors; split the "
          "test, or use \"rating\"",
          count, most));
    if (count > 9) need_version_2(list);
    const bool alone_will_do =
        plan_.method == Method::localisation || plan_.method == Method::rating;
    if (count == 0 && !(alone_will_do && plan_.hidden_reference))
      list.refuse("has nothing in it; give at least one condition");
    if (count == 1 && plan_.method == Method::preference && !plan_.hidden_reference)
      list.refuse("makes no pair without the reference; give another condition");
  }

  static Direction read_direction(const WrittenJson& json) {
    const auto parts = json.items(2);
    if (parts.size() != 2) json.refuse("is not [azimuth, elevation]; give both, in degrees");
    // Adding 0 turns -0 into 0.
    return {std::remainder(parts[0].number(-360, 360), 360) + 0, parts[1].number(-90, 90) + 0};
  }

  Item read_item(const WrittenJson& json, std::set<std::string>& names) const {
    allow_keys(json, {"name", "reference", "files", "format", "start", "duration"},
               {"training_only", "direction", "directions"});
    Item item;
    item.name = new_name(json["name"], names);
    item.reference = path_in(json["reference"]);
    Keys conditions;
    for (const auto& written : written_conditions_) conditions.push_back(written.second.name);
    json["files"].allow_only(conditions);
    for (const std::string& name : conditions) {
      if (json["files"][name]) item.files[name] = path_in(json["files"][name]);
    }
    if (json["format"]) item.format = static_cast<InputFormat>(json["format"].choice(format_names));
    item.start_seconds = json["start"].number(0, 1e6, 0);
    if (json["duration"]) item.duration_seconds = json["duration"].number(0.5, 1e4);
    item.training_only = json["training_only"].flag(false);
    return item;
  }

  /// An item with several directions becomes one item for each.
  void add_with_directions(const WrittenJson& json, Item item, std::set<std::string>& names) {
    const auto directions = json["directions"].items(max_placed_items);
    if (plan_.method != Method::localisation) {
      for (const char* key : {"direction", "directions"}) {
        if (json[key]) json[key].refuse("belongs to a localisation test; remove it");
      }
    } else if (static_cast<bool>(json["direction"]) != directions.empty()) {
      json.refuse(
          "needs either \"directions\" to put a mono sound in, or the \"direction\" that its file "
          "already has");
    }
    if (json["direction"]) item.direction = read_direction(json["direction"]);
    if (directions.empty()) plan_.items.push_back(item);
    for (const WrittenJson& written : directions) {
      const Direction direction = read_direction(written);
      Item& placed = plan_.items.emplace_back(item);
      placed.name = fmt::format("{} at {:g}, {:g}", item.name, direction[0], direction[1]);
      placed.direction = direction;
      placed.placed = true;
      if (!names.insert(lower_case(placed.name)).second)
        written.refuse("comes twice; remove one, and use \"repetitions\" to repeat trials");
      if (plan_.items.size() > max_placed_items)
        written.refuse(fmt::format("makes over {} items; split the test", max_placed_items));
    }
  }

  bool differs_from_reference(const Condition& condition) const {
    const bool keeps_set_against_listener =
        condition.names_hrtf && std::ranges::any_of(plan_.listeners, [](const ListedListener& one) {
          return !one.sofa.empty();
        });
    return plan_.method == Method::staircase || condition.opus || condition.order ||
           condition.upmix || condition.hrtf != plan_.hrtf || keeps_set_against_listener ||
           !condition.tracked || condition.latency_ms != 0 || condition.gain_db != 0 ||
           condition.low_pass_hz;
  }

  void read_items() {
    const auto items = root_["items"].items(max_items);
    std::set<std::string> names;
    for (const WrittenJson& json : items) add_with_directions(json, read_item(json, names), names);
    if (std::ranges::all_of(plan_.items, &Item::training_only))
      root_["items"].refuse(items.empty() ? "has nothing in it; give at least one item"
                                          : "are all for training only; give one that counts");
    // A condition has a file in every item, or else differs from the reference by its settings.
    for (const auto& written : written_conditions_) {
      const std::string& name = written.second.name;
      const auto has_file = [&](const WrittenJson& item) {
        return static_cast<bool>(item["files"][name]);
      };
      if (const auto lacking = std::ranges::find_if_not(items, has_file);
          lacking != items.end() && std::ranges::any_of(items, has_file))
        (*lacking)["files"][name].refuse(
            "is missing, though other items have it; give this one a file too");
      if (!has_file(items.front()) && !differs_from_reference(written.second))
        written.first.refuse(
            "is the same as the reference; give it a setting, or a file in each item's \"files\"");
    }
  }

  void read_procedure() {
    const auto for_training = std::ranges::count_if(plan_.items, &Item::training_only);
    plan_.training_trials = root_["training"].whole(
        0, plan_.version < 2 ? 20 : 200,
        static_cast<unsigned>(std::clamp<std::ptrdiff_t>(for_training, 1, 200)));
    plan_.repetitions = root_["repetitions"].whole(1, 50, 1);
    if (root_["order"]) plan_.order = static_cast<TrialOrder>(root_["order"].choice(order_names));
    if (root_["seed"]) plan_.seed = root_["seed"].whole(0, 0xFFFFFFFF);
    plan_.familiarisation = root_["familiarisation"].flag(false);
    if (const WrittenJson rests = root_["rests"]) {
      rests.allow_only({"every_trials", "every_minutes", "seconds"});
      if (!rests["every_trials"] && !rests["every_minutes"])
        rests.refuse(R"(does not say when; give "every_trials" or "every_minutes")");
      plan_.rests = {rests["every_trials"].whole(1, 10000, 0),
                     rests["every_minutes"].number(0.01, 600, 0),
                     rests["seconds"].number(0, 3600, 60)};
    }
    if (most_trials(plan_) > max_trials_of_a_listener)
      root_.refuse(fmt::format("has over {} trials for each listener; split the test",
                               max_trials_of_a_listener));
  }

  WrittenJson root_;
  Plan plan_;
  std::set<std::string> signal_names_{reference_name};
  std::vector<std::pair<WrittenJson, Condition>> written_conditions_;  ///< Anchors too.
};

}  // namespace

Plan read_plan(const fs::path& file) {
  return parse_plan(read_text_file(in_either_unicode_form(file)), file);
}

Plan parse_plan(const std::string& text, const fs::path& file) {
  return PlanReader(WrittenJson::parse(text, path_to_utf8(file)), file).read();
}

}  // namespace periphon::listen
