#include "base/notice_sink.hpp"

#include <gmock/gmock.h>

#include <atomic>
#include <map>
#include <thread>

namespace {

using periphon::NoticeCode;
using periphon::engine::NoticeSink;

TEST(NoticeSink, DropsRepeatsButNotEvents) {
  std::vector<std::string> lines;
  const NoticeSink sink([&](const std::string& line) { lines.push_back(line); });
  for (int round = 0; round < 2; ++round) {
    sink.about("a").say(NoticeCode::damage_repaired, "hole");
    sink.about("b").say(NoticeCode::damage_repaired, "hole");
    sink.about("tracker").say(NoticeCode::tracker_silent, "silent");
  }
  EXPECT_THAT(lines,
              testing::ElementsAre("a: hole", "b: hole", "tracker: silent", "tracker: silent"));
}

TEST(NoticeSink, KeepsEachBudgetAndCallsTheHostFromOneThreadAtATime) {
  std::map<std::pair<NoticeCode, std::string>, size_t> counts;
  std::atomic<int> inside = 0;
  std::atomic<int> overlaps = 0;
  const NoticeSink sink(periphon::with_codes([&](const periphon::Notice& notice) {
    overlaps += inside++;
    std::this_thread::yield();
    ++counts[{notice.code, notice.subject}];
    --inside;
  }));
  std::vector<std::jthread> threads;
  for (const char* subject : {"a", "a", "b"}) {
    threads.emplace_back([&, subject] {
      for (int value = 0; value < 500; ++value) {
        sink.about(subject).say(NoticeCode::value_clamped, std::to_string(value));
        sink.about(subject).say(NoticeCode::damage_repaired, std::to_string(value % 7));
      }
    });
  }
  threads.clear();
  EXPECT_EQ(overlaps, 0);
  for (const char* subject : {"a", "b"}) {
    EXPECT_EQ((counts[{NoticeCode::value_clamped, subject}]), NoticeSink::budget);
    EXPECT_EQ((counts[{NoticeCode::notices_left_out, subject}]), 1);
    EXPECT_EQ((counts[{NoticeCode::damage_repaired, subject}]), 7);
  }
}

}  // namespace
