#include "source/thread_pool.hpp"

#include <chrono>

namespace periphon::engine {

ThreadPool::~ThreadPool() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void ThreadPool::start(std::size_t threads) {
  while (helpers_.size() + 1 < threads) helpers_.emplace_back([this] { help(); });
}

void ThreadPool::take_jobs() {
  std::size_t untaken = untaken_;
  while (untaken > 0) {
    if (!untaken_.compare_exchange_weak(untaken, untaken - 1)) continue;
    (*job_)(count_ - untaken);
    --unfinished_;
    untaken = untaken_;
  }
}

void ThreadPool::help() {
  // Waking takes about as long as a stream does, and the next packet is usually moments away.
  constexpr std::chrono::microseconds patience(200);
  while (!stopping_) {
    take_jobs();
    const auto deadline = std::chrono::steady_clock::now() + patience;
    while (untaken_ == 0 && std::chrono::steady_clock::now() < deadline) std::this_thread::yield();
    if (untaken_ > 0) continue;
    std::unique_lock lock(mutex_);
    wake_.wait(lock, [this] { return untaken_ > 0 || stopping_; });
  }
}

void ThreadPool::for_each(std::size_t count, const std::function<void(std::size_t)>& job) {
  if (helpers_.empty() || count < 2) {
    for (std::size_t index = 0; index < count; ++index) job(index);
    return;
  }
  {
    const std::lock_guard lock(mutex_);
    job_ = &job;
    unfinished_ = count_ = count;
    untaken_ = count;
  }
  wake_.notify_all();
  take_jobs();
  while (unfinished_ > 0) std::this_thread::yield();
}

}  // namespace periphon::engine
