#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace periphon::engine {

/// Those that this process may run on, which in a container can be fewer than the machine has.
std::size_t usable_cores();

/// Shares out the streams of a packet. The caller works too, and never waits for a helper to wake.
class ThreadPool {
 public:
  ThreadPool() = default;
  ~ThreadPool();
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  /// `threads` counts the caller. It only adds helpers, and is for the thread that calls for_each.
  void start(std::size_t threads);

  /// A codecs::ForEach, for one thread at a time.
  void for_each(std::size_t count, const std::function<void(std::size_t)>& job);

  /// Runs `work` and `side_task`. If `work` calls for_each, the side_task is done then, while the
  /// helpers make a start. Throws what either threw.
  void overlap(const std::function<void()>& work, const std::function<void()>& side_task);

 private:
  struct alignas(64) Job {
    std::atomic<bool> waiting{false};
  };

  void do_side_task() noexcept;
  void help(std::size_t place);
  /// Each thread starts at its own share, so that a stream's state stays in one core's cache.
  void take_jobs(std::size_t place);

  std::vector<std::thread> helpers_;
  std::mutex mutex_;
  std::condition_variable wake_;
  const std::function<void()>* side_task_ = nullptr;
  std::exception_ptr side_task_failure_;
  std::atomic<bool> stopping_{false};
  const std::function<void(std::size_t)>* job_ = nullptr;
  std::vector<Job> jobs_{255};  ///< As many as a packet can have streams.
  std::atomic<std::size_t> threads_{1};
  std::atomic<std::size_t> count_{0};
  std::atomic<std::uint64_t> rounds_{0};
  std::atomic<std::size_t> unfinished_{0};
};

}  // namespace periphon::engine
