#include "listen/changes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <iterator>
#include <set>

#include "periphon/paths.hpp"

namespace periphon::listen {
namespace {

constexpr std::size_t changes_shown = 8;

bool has_whole_task(const Record& record) {
  return !record.sittings.empty() && !record.sittings.back().task.empty();
}

/// What a task can be compared on with results of version 1.
TextByKey without_unrecorded(TextByKey task) {
  std::erase_if(task, [](const auto& fact) {
    return fact.first == "instructions" || fact.first.starts_with("questionnaire ") ||
           fact.first.starts_with("media of ");
  });
  return task;
}

std::vector<std::string> task_differences(const Record& record, const TextByKey& task, bool whole) {
  return whole && has_whole_task(record)
             ? differences(recorded_task(record), task)
             : differences(without_unrecorded(recorded_task(record)), without_unrecorded(task));
}

/// Version 1 let tasks differ, so of its listeners only the newest can be expected to match.
const Record& yardstick_among(const std::vector<Record>& records) {
  const auto whole = std::ranges::find_if(records, has_whole_task);
  return whole != records.end() ? *whole : records.back();
}

void append(std::vector<std::string>& lines, const std::string& before,
            const std::vector<std::string>& more) {
  for (const std::string& line : more) lines.push_back(before + line);
}

}  // namespace

TextByKey recorded_task(const Record& record) {
  if (has_whole_task(record)) return record.sittings.back().task;
  const Design& design = record.start.design;
  const auto training =
      static_cast<std::size_t>(std::ranges::count(record.start.trials, true, &Trial::training));
  const std::size_t in_a_round =
      design.items.size() * (design.method == Method::mushra ? 1 : design.signals.size() - 1);
  return {{"title", record.start.title},
          {"training", fmt::to_string(training)},
          {"repetitions", fmt::to_string((record.start.trials.size() - training) /
                                         std::max<std::size_t>(1, in_a_round))}};
}

std::vector<std::string> changes_since(const std::vector<Record>& records, const Plan& plan,
                                       const FileHashes& hashes) {
  if (records.empty()) return {};
  const Record& yardstick = yardstick_among(records);
  auto lines = differences(yardstick.start.design, design_of(plan, hashes.named));
  append(lines, "", task_differences(yardstick, task_of(plan, hashes.media), true));
  if (!has_whole_task(yardstick) && yardstick.replies) {
    // Its replies at least name the questions.
    std::set<std::string> before;
    std::set<std::string> now;
    for (const auto& reply : *yardstick.replies) before.insert(reply.first);
    for (const Question& question : plan.questionnaire) now.insert(question.name);
    append(lines, "",
           differences({{"questionnaire", fmt::format("{}", fmt::join(before, ", "))}},
                       {{"questionnaire", fmt::format("{}", fmt::join(now, ", "))}}));
  }
  for (const Record& record : records) {
    const std::string& code = record.start.listener;
    append(lines, "listener " + code + ": the SHA-256 of the ",
           differences(record.start.own_hashes, hashes.own(code)));
  }
  return lines;
}

std::vector<std::string> changes_between(const std::vector<Record>& records) {
  std::vector<std::string> lines;
  for (std::size_t index = 1; index < records.size(); ++index) {
    const Record& record = records[index];
    append(lines, "from listener " + record.start.listener + " on, ",
           task_differences(records[index - 1], recorded_task(record), has_whole_task(record)));
  }
  return lines;
}

std::string changes_text(const std::vector<std::string>& changes) {
  std::string text;
  for (std::size_t index = 0; index < std::min(changes.size(), changes_shown); ++index)
    text += (index > 0 ? "; " : "") + changes[index];
  if (changes.size() > changes_shown)
    text += fmt::format("; and {} more", changes.size() - changes_shown);
  return text;
}

std::vector<Record> records_of(const Plan& plan, const FileHashes& hashes,
                               const std::filesystem::path& results) {
  std::vector<Record> records = Record::read_all(results);
  if (const auto changes = changes_since(records, plan, hashes); !changes.empty())
    throw InputError(fmt::format(
        "{}: holds results from before the plan or its files were changed ({}); undo the change to "
        "go on with these listeners, or give --results another folder to start a new test",
        path_to_utf8(results), changes_text(changes)));
  return records;
}

}  // namespace periphon::listen
