#pragma once

#include <map>
#include <memory>
#include <mutex>

namespace periphon::engine {

/// Finds a value for as long as anyone holds it. Any thread but the audio thread may call.
template <class Key, class Value>
class WeakCache {
 public:
  /// The process's one. It is never destroyed, since a host's static player may outlive it.
  static WeakCache& shared() {
    static auto* const cache = new WeakCache;
    return *cache;
  }

  /// `make` runs with no lock held.
  template <class Make>
  std::shared_ptr<Value> find_or_make(const Key& key, Make make) {
    std::unique_lock lock(mutex_);
    std::erase_if(values_, [](const auto& entry) { return entry.second.expired(); });
    if (auto found = values_[key].lock()) return found;
    lock.unlock();
    std::shared_ptr<Value> made = make();
    lock.lock();
    if (auto found = values_[key].lock()) return found;
    values_[key] = made;
    return made;
  }

 private:
  std::mutex mutex_;
  std::map<Key, std::weak_ptr<Value>> values_;
};

}  // namespace periphon::engine
