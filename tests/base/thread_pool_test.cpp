#include "base/thread_pool.hpp"

#include <gmock/gmock.h>

#include <algorithm>

#include "support/process.hpp"

namespace {

using periphon::engine::ThreadPool;

TEST(ThreadPool, RunsEachJobOnceAndReturnsOnlyWhenAllAreDone) {
  ThreadPool pool;
  size_t wrong = 0;
  for (size_t round = 0; round < 4000; ++round) {
    pool.start(1 + round / 1000);
    // Not atomic, so that ThreadSanitizer sees a job that outlives the call.
    std::vector<int> runs(round * 7 % 300);
    pool.for_each(runs.size(), [&](size_t job) {
      if (round % 20 == 0 && job % 16 == 0)
        std::this_thread::sleep_for(std::chrono::microseconds(100));
      ++runs[job];
    });
    wrong += runs.size() - std::ranges::count(runs, 1);
  }
  EXPECT_EQ(wrong, 0);
}

TEST(ThreadPool, AHelperThatHasGoneToSleepIsWoken) {
  ThreadPool pool;
  pool.start(2);
  std::this_thread::sleep_for(std::chrono::milliseconds(50));
  std::atomic<int> running = 0;
  std::atomic<int> met = 0;
  pool.for_each(2, [&](size_t) {
    ++running;
    met += support::eventually([&] { return running == 2; }, 5) ? 1 : 0;
  });
  EXPECT_EQ(met, 2);
}

TEST(ThreadPool, ASideTaskRunsOnceOnTheCallerAndItsFailureArrives) {
  ThreadPool pool;
  pool.start(2);
  for (const size_t rounds : {0, 1, 3}) {
    std::vector<std::thread::id> ran_on;
    std::atomic<size_t> jobs = 0;
    const auto work = [&] {
      for (size_t round = 0; round < rounds; ++round) pool.for_each(5, [&](size_t) { ++jobs; });
    };
    pool.overlap(work, [&] { ran_on.push_back(std::this_thread::get_id()); });
    EXPECT_THAT(ran_on, testing::ElementsAre(std::this_thread::get_id()));
    EXPECT_THROW(pool.overlap(work, [] { throw std::range_error("planted"); }), std::range_error);
    EXPECT_EQ(jobs, 10 * rounds);
  }
}

}  // namespace
