#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace periphon::engine {

/// Does a task every few milliseconds for as long as it lives. The audio thread may not make the
/// system call that would wake a thread, so work that it leaves must be looked for.
class PollingThread {
 public:
  explicit PollingThread(std::function<void()> task,
                         std::chrono::milliseconds interval = std::chrono::milliseconds(20))
      : thread_([this, task = std::move(task), interval] {
          while (!stops_within(interval)) task();
        }) {}

  ~PollingThread() {
    {
      const std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    wake_.notify_one();
    thread_.join();
  }
  PollingThread(const PollingThread&) = delete;
  PollingThread& operator=(const PollingThread&) = delete;

 private:
  bool stops_within(std::chrono::milliseconds interval) {
    std::unique_lock lock(mutex_);
    return wake_.wait_for(lock, interval, [this] { return stopping_; });
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace periphon::engine
