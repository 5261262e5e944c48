#pragma once

#include <mutex>
#include <vector>

#include "codecs/stream.hpp"

namespace periphon::engine {

/// One kind of stored DRC gains, and the file's channels that get them: all, if none is listed.
struct StoredDrcUse {
  codecs::StoredDrc kind = codecs::StoredDrc::none;
  std::vector<std::size_t> channels;

  bool operator==(const StoredDrcUse&) const = default;
};

/// The codec applies stored gains, so a change of levels has to reach the thread that decodes.
class StoredDrcChoice {
 public:
  explicit StoredDrcChoice(std::vector<StoredDrcUse> uses) : uses_(std::move(uses)) {}

  void set(std::vector<StoredDrcUse> uses) {
    const std::lock_guard lock(mutex_);
    uses_ = std::move(uses);
  }
  std::vector<StoredDrcUse> get() const {
    const std::lock_guard lock(mutex_);
    return uses_;
  }

 private:
  mutable std::mutex mutex_;
  std::vector<StoredDrcUse> uses_;
};

}  // namespace periphon::engine
