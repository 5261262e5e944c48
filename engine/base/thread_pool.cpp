#include "base/thread_pool.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#ifdef __linux__
#include <sched.h>
#endif

namespace periphon::engine {

namespace {

/// Waking a thread takes about as long as decoding a stream, and the wait is usually shorter.
template <class Condition>
bool spin_until(Condition met) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
  while (!met()) {
    if (std::chrono::steady_clock::now() >= deadline) return false;
  }
  return true;
}

}  // namespace

std::size_t usable_cores() {
#ifdef __linux__
  if (cpu_set_t cores; sched_getaffinity(0, sizeof cores, &cores) == 0)
    return static_cast<std::size_t>(CPU_COUNT(&cores));
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

ThreadPool::~ThreadPool() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void ThreadPool::start(std::size_t threads) {
  while (helpers_.size() + 1 < threads) {
    helpers_.emplace_back([this, place = helpers_.size() + 1] { help(place); });
    threads_ = helpers_.size() + 1;
  }
}

void ThreadPool::take_jobs(std::size_t place) {
  const std::size_t count = count_;
  const std::size_t first = place * count / threads_;
  for (std::size_t step = 0; step < count; ++step) {
    const std::size_t index = (first + step) % count;
    std::atomic<bool>& waiting = jobs_[index].waiting;
    if (!waiting.load(std::memory_order_relaxed) || !waiting.exchange(false)) continue;
    (*job_)(index);
    --unfinished_;
  }
}

void ThreadPool::help(std::size_t place) {
  while (!stopping_) {
    const std::uint64_t seen = rounds_;
    take_jobs(place);
    if (spin_until([&] { return rounds_ != seen; })) continue;
    std::unique_lock lock(mutex_);
    wake_.wait(lock, [&] { return rounds_ != seen || stopping_; });
  }
}

void ThreadPool::do_side_task() noexcept {
  try {
    if (side_task_ != nullptr) (*std::exchange(side_task_, nullptr))();
  } catch (...) {
    side_task_failure_ = std::current_exception();
  }
}

void ThreadPool::overlap(const std::function<void()>& work,
                         const std::function<void()>& side_task) {
  side_task_ = &side_task;
  try {
    work();
  } catch (...) {
    side_task_ = nullptr;
    throw;
  }
  do_side_task();
  if (side_task_failure_) std::rethrow_exception(std::exchange(side_task_failure_, nullptr));
}

void ThreadPool::for_each(std::size_t count, const std::function<void(std::size_t)>& job) {
  if (helpers_.empty() || count < 2 || count > jobs_.size()) {
    for (std::size_t index = 0; index < count; ++index) job(index);
    return;
  }
  job_ = &job;
  unfinished_ = count;
  count_ = count;
  for (std::size_t index = 0; index < count; ++index)
    jobs_[index].waiting.store(true, std::memory_order_release);
  {
    const std::lock_guard lock(mutex_);
    ++rounds_;
  }
  wake_.notify_all();
  do_side_task();
  take_jobs(0);
  while (!spin_until([&] { return unfinished_ == 0; })) std::this_thread::yield();
}

}  // namespace periphon::engine
