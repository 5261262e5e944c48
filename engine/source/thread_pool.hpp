#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace periphon::engine {

/// Shares out the streams of a packet. The caller works too, and never waits for a helper to wake.
class ThreadPool {
 public:
  ThreadPool() = default;
  ~ThreadPool();
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  /// `threads` counts the caller. Call it once, before for_each.
  void start(std::size_t threads);

  /// A codecs::ForEach, for one thread at a time.
  void for_each(std::size_t count, const std::function<void(std::size_t)>& job);

 private:
  void help();
  void take_jobs();

  std::vector<std::thread> helpers_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::atomic<bool> stopping_{false};
  const std::function<void(std::size_t)>* job_ = nullptr;
  std::size_t count_ = 0;
  std::atomic<std::size_t> untaken_{0};
  std::atomic<std::size_t> unfinished_{0};
};

}  // namespace periphon::engine
