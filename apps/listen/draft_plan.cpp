#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "listen/plan.hpp"
#include "listen/unicode.hpp"
#include "listen/written_json.hpp"
#include "periphon/input.hpp"
#include "periphon/paths.hpp"

namespace periphon::listen {
namespace {

namespace fs = std::filesystem;

/// BS.1534 asks for about 10 s, and no more than 12.
constexpr double longest_item_seconds = 12;

struct Sound {
  fs::path path;
  MediaInfo info;
};
using Sounds = std::map<std::string, Sound>;

std::vector<fs::path> entries_of(const fs::path& folder) {
  std::error_code error;
  std::vector<fs::path> paths;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    if (!path_to_utf8(entry->path().filename()).starts_with('.')) paths.push_back(entry->path());
  }
  if (error)
    throw InputError(fmt::format("{}: cannot be listed ({}); name a folder of sound files",
                                 path_to_utf8(folder), error.message()));
  std::ranges::sort(paths);
  return paths;
}

/// By their names without the ending, which may be in either Unicode form.
Sounds sounds_in(const fs::path& folder, const NoticeHandler& on_notice) {
  const std::set<std::string> not_sound{".json", ".txt",  ".md",  ".csv",
                                        ".html", ".sofa", ".pdf", ".bin"};
  Sounds sounds;
  for (const fs::path& path : entries_of(folder)) {
    if (std::error_code unknown; !fs::is_regular_file(path, unknown) ||
                                 not_sound.contains(lower_case(path_to_utf8(path.extension()))))
      continue;
    try {
      if (!sounds.emplace(composed(path_to_utf8(path.stem())), Sound{path, inspect(path)}).second)
        on_notice(path_to_utf8(path) + ": is left out, as another file has the same name");
    } catch (const InputError& error) {
      on_notice(fmt::format("left out {}", error.what()));
    }
  }
  return sounds;
}

std::string json_text(const std::string& text) {
  try {
    return nlohmann::json(text).dump();
  } catch (const nlohmann::json::exception&) {
    throw InputError(text + ": its name is not UTF-8, so a plan cannot hold it; rename it");
  }
}

std::string json_path(const fs::path& path, const fs::path& plan_file) {
  const std::u8string name =
      fs::proximate(path, fs::absolute(plan_file).parent_path()).generic_u8string();
  return json_text({name.begin(), name.end()});
}

std::string item_line(Method method, const std::string& name, const Sound& sound,
                      const std::map<std::string, Sounds>& versions, const fs::path& plan_file) {
  std::string line = fmt::format(R"({{"name": {}, "reference": {})", json_text(name),
                                 json_path(sound.path, plan_file));
  if (static_cast<double>(sound.info.frames.value_or(0)) >
      longest_item_seconds * static_cast<double>(sound.info.sample_rate_hz))
    line += R"(, "start": 0, "duration": 10)";
  if (method == Method::localisation)
    line +=
        sound.info.links.front().channels == 1
            ? R"(, "directions": [[0, 0], [45, 0], [90, 0], [135, 0], [180, 0], [-135, 0], [-90, 0], [-45, 0], [45, 45], [-135, 45]])"
            : R"(, "direction": [0, 0])";
  std::string files;
  for (const auto& [condition, sounds] : versions)
    files += fmt::format("{}{}: {}", files.empty() ? "" : ", ", json_text(condition),
                         json_path(sounds.at(name).path, plan_file));
  return line + (files.empty() ? "}" : ", \"files\": {" + files + "}}");
}

std::vector<std::string> derived_conditions(const Sounds& references, Method method) {
  if (method == Method::staircase) return {R"({"name": "Low-pass"})"};
  if (method == Method::localisation) return {R"({"name": "First order", "order": 1})"};
  unsigned order = 1;
  for (const auto& entry : references)
    order = std::max(order, entry.second.info.links.front().order.value_or(0));
  std::vector<std::string> lines;
  for (const unsigned kbps_each : {12U, 32U})
    lines.push_back(fmt::format(R"({{"name": "Opus {0}k", "opus": {{"family": 3, "kbps": {0}}}}})",
                                kbps_each * (order + 1) * (order + 1)));
  if (order > 1) lines.emplace_back(R"({"name": "First order", "order": 1})");
  return lines;
}

std::string list_of(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += (text.empty() ? "\n    " : ",\n    ") + line;
  return "[" + text + "\n  ]";
}

/// Says in the folder's terms what a plan could not hold.
template <class Entry>
void require_plan_can_hold(const std::map<std::string, Entry>& entries, std::size_t most,
                           const fs::path& folder, const std::string& what,
                           const std::string& remedy) {
  if (entries.size() > most)
    throw InputError(fmt::format("{}: has {} {}, and this test can have at most {}; {}",
                                 path_to_utf8(folder), entries.size(), what, most, remedy));
  std::map<std::string, std::string> names;
  for (const auto& entry : entries) {
    const auto [other, is_new] = names.emplace(lower_case(entry.first), entry.first);
    if (!is_new || entry.first.size() > 200)
      throw InputError(fmt::format("{}: the name \"{}\" {}; rename it", path_to_utf8(folder),
                                   entry.first,
                                   is_new ? "is over 200 bytes long"
                                          : "differs from \"" + other->second + "\" only in case"));
  }
}

}  // namespace

std::string draft_plan(const fs::path& folder, const fs::path& file, Method method,
                       const NoticeHandler& on_notice) {
  Sounds references = sounds_in(folder, on_notice);
  std::map<std::string, Sounds> versions;
  for (const fs::path& path : entries_of(folder)) {
    const std::string name = composed(path_to_utf8(path.filename()));
    if (std::error_code unknown; !fs::is_directory(path, unknown) || name.ends_with("-results"))
      continue;
    if (lower_case(name) == low_anchor_name || lower_case(name) == mid_anchor_name) {
      on_notice(
          path_to_utf8(path) +
          ": is not made a condition, as that is the name of an anchor that MUSHRA adds itself");
      continue;
    }
    (lower_case(name) == reference_name ? references : versions[name])
        .merge(sounds_in(path, on_notice));
  }
  if (references.empty())
    throw InputError(
        path_to_utf8(folder) +
        ": has no sound files; put the references in it, or in a subfolder called reference");
  std::erase_if(versions, [&](const auto& version) {
    const auto lacking = std::ranges::find_if(
        references, [&](const auto& item) { return !version.second.contains(item.first); });
    if (lacking != references.end())
      on_notice(fmt::format("{}: is not made a condition, as it has no version of {}",
                            path_to_utf8(folder / path_from_utf8(version.first)), lacking->first));
    return lacking != references.end();
  });

  require_plan_can_hold(references, max_items, folder, "references",
                        "move some to another test's folder");
  const bool mushra = method == Method::mushra;
  require_plan_can_hold(
      versions, mushra ? max_mushra_conditions_and_anchors - 2 : max_conditions, folder,
      "subfolders of conditions",
      mushra ? fmt::format("move some to another test's folder, or give --method rating, "
                           "which takes {}",
                           max_conditions)
             : "move some to another test's folder");
  if (method == Method::localisation && std::ranges::any_of(references, [](const auto& entry) {
        return entry.second.info.links.front().channels > 1;
      }))
    on_notice(
        "only you know where each recording's source is; correct every \"direction\" in the plan");

  std::vector<std::string> items;
  for (const auto& [name, sound] : references)
    items.push_back(item_line(method, name, sound, versions, file));
  std::vector<std::string> conditions =
      versions.empty() ? derived_conditions(references, method) : std::vector<std::string>{};
  for (const auto& version : versions)
    conditions.push_back("{\"name\": " + json_text(version.first) + "}");
  return fmt::format(R"({{
  "version": {},
  "title": "Listening test",
  "method": "{}",
{}  "match_loudness": false,
  "training": 1,
  "repetitions": {},
  "items": {},
  "conditions": {},
  "questionnaire": [
    {{"name": "experience", "question": "Have you taken a listening test before?", "choices": ["Yes", "No"]}},
    {{"name": "remarks", "question": "Is there anything that you would like to add?"}}
  ]
}}
)",
                     newest_plan_version, name_of(method), draft_method_keys(method),
                     method == Method::abx ? 4 : 1, list_of(items), list_of(conditions));
}

}  // namespace periphon::listen
