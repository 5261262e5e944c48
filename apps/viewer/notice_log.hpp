#pragma once

#include <algorithm>
#include <mutex>
#include <string>
#include <vector>

namespace periphon::viewer {

/// The newest notices, each once, for pages that open later. Any thread may call.
class NoticeLog {
 public:
  enum class About { the_run, the_file };

  struct Snapshot {
    std::vector<std::string> lines;
    std::size_t changes = 0;
  };

  void add(const std::string& line, About about) {
    constexpr std::size_t kept = 20;
    const std::lock_guard lock(mutex_);
    if (std::ranges::count(entries_, line, &Entry::line) > 0) return;
    entries_.push_back({line, about});
    if (entries_.size() > kept) entries_.erase(entries_.begin());
    ++changes_;
  }

  void forget(const std::string& line) {
    const std::lock_guard lock(mutex_);
    changes_ += std::erase_if(entries_, [&](const Entry& one) { return one.line == line; });
  }

  void forget_the_file() {
    const std::lock_guard lock(mutex_);
    changes_ +=
        std::erase_if(entries_, [](const Entry& one) { return one.about == About::the_file; });
  }

  Snapshot snapshot() const {
    const std::lock_guard lock(mutex_);
    Snapshot snapshot{{}, changes_};
    for (const Entry& entry : entries_) snapshot.lines.push_back(entry.line);
    return snapshot;
  }

 private:
  struct Entry {
    std::string line;
    About about;
  };

  mutable std::mutex mutex_;
  std::vector<Entry> entries_;
  std::size_t changes_ = 0;
};

}  // namespace periphon::viewer
