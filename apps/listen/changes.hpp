#pragma once

#include "listen/file_hashes.hpp"
#include "listen/results.hpp"

// Keeps unlike grades from being pooled.
namespace periphon::listen {

/// As the listener last met it. Version 1 kept only the title and the numbers of trials.
TextByKey recorded_task(const Record& record);

/// A line for each way in which the plan and its files now differ from what the listeners had.
std::vector<std::string> changes_since(const std::vector<Record>& records, const Plan& plan,
                                       const FileHashes& hashes);
/// A line for each way in which the listeners' tasks differed from each other.
std::vector<std::string> changes_between(const std::vector<Record>& records);

/// As Record::read_all, but throws InputError if there are changes since.
std::vector<Record> records_of(const Plan& plan, const FileHashes& hashes,
                               const std::filesystem::path& results);

/// The first few, for a message.
std::string changes_text(const std::vector<std::string>& changes);

}  // namespace periphon::listen
