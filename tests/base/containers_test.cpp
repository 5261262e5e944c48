#include <gmock/gmock.h>

#include <thread>

#include "base/atomic_snapshot.hpp"
#include "base/audio_ring.hpp"
#include "base/handoff.hpp"
#include "base/retractable_queue.hpp"
#include "base/spsc_queue.hpp"

// Each lock-free container alone, then between threads. CI also runs these under ThreadSanitizer.
namespace {

using namespace periphon::engine;
using periphon::render::Buffer;

TEST(AtomicSnapshot, GivesTheLastStoreAndStampsEach) {
  AtomicSnapshot<std::array<int, 3>> snapshot;
  EXPECT_EQ(snapshot.load(), (std::array{0, 0, 0}));
  for (int value = 1; value < 30; ++value) {
    const uint64_t stamp = snapshot.stamp();
    snapshot.store({value, -value, 7});
    EXPECT_GT(snapshot.stamp(), stamp);
    EXPECT_EQ(snapshot.try_load(), (std::array{value, -value, 7}));
  }
}

TEST(AtomicSnapshot, IsNeverTornAndNeverGoesBack) {
  // Large, so that a reader is often interrupted half way.
  using Value = std::array<uint64_t, 512>;
  AtomicSnapshot<Value> snapshot;
  std::atomic<bool> done = false;
  const auto write = [&](uint64_t value) {
    for (Value all; !done; value += 2) {
      all.fill(value);
      snapshot.store(all);
    }
  };
  std::thread odd(write, 1);
  std::thread even(write, 2);
  size_t torn = 0;
  size_t older = 0;
  std::array<uint64_t, 2> newest{};
  for (size_t changes = 0; changes < 20000;) {
    if (changes % 4096 == 0) std::this_thread::yield();
    const auto seen = snapshot.load();
    torn += std::count(seen.begin(), seen.end(), seen[0]) != std::ssize(seen) ? 1 : 0;
    const uint64_t before = std::exchange(newest[seen[0] % 2], seen[0]);
    older += seen[0] < before ? 1 : 0;
    changes += seen[0] != before ? 1 : 0;
  }
  done = true;
  odd.join();
  even.join();
  EXPECT_EQ(torn, 0);
  EXPECT_EQ(older, 0);
}

TEST(SpscQueue, HoldsExactlyItsCapacity) {
  SpscQueue<int> queue(3);
  for (int round = 0; round < 4; ++round) {
    EXPECT_EQ(queue.reader().front(), nullptr);
    for (const int value : {1, 2, 3}) EXPECT_TRUE(queue.writer().push(value + round));
    EXPECT_TRUE(queue.writer().full());
    EXPECT_FALSE(queue.writer().push(99));
    for (const int value : {1, 2, 3}) {
      EXPECT_EQ(*queue.reader().front(), value + round);
      queue.reader().pop();
    }
  }
}

TEST(SpscQueue, LosesAndRepeatsNothingBetweenThreads) {
  constexpr uint64_t count = 100000;
  SpscQueue<std::array<uint64_t, 2>> queue(7);
  std::thread writer([&] {
    for (uint64_t value = 0; value < count; ++value) {
      while (!queue.writer().push({value, ~value})) std::this_thread::yield();
    }
  });
  size_t wrong = 0;
  for (uint64_t value = 0; value < count; ++value, queue.reader().pop()) {
    while (queue.reader().front() == nullptr) std::this_thread::yield();
    wrong += *queue.reader().front() != std::array{value, ~value} ? 1 : 0;
  }
  writer.join();
  EXPECT_EQ(wrong, 0);
}

TEST(RetractableQueue, GivesBackOnlyTheNewestThatWasNotSeen) {
  RetractableQueue<int, 3> queue;
  std::array<int, 4> values{};
  for (int round = 0; round < 4; ++round) {
    for (size_t index = 0; index < 3; ++index) EXPECT_TRUE(queue.push(&values[index]));
    EXPECT_FALSE(queue.push(&values[3]));
    EXPECT_EQ(queue.front(), values.data());
    EXPECT_FALSE(queue.retract(&values[1]));
    EXPECT_TRUE(queue.retract(&values[2]));
    EXPECT_TRUE(queue.retract(&values[1]));
    EXPECT_FALSE(queue.retract(values.data()));
    EXPECT_EQ(queue.pop(), values.data());
    EXPECT_EQ(queue.front(), nullptr);
  }
}

TEST(RetractableQueue, EachEntryGoesToExactlyOneThreadAndInOrder) {
  RetractableQueue<int, 5> queue;
  std::vector<int> claims(100000);
  std::thread writer([&] {
    for (size_t index = 0; index < claims.size(); ++index) {
      while (!queue.push(&claims[index])) std::this_thread::yield();
      if (index % 3 == 1 && queue.retract(&claims[index])) ++claims[index];
    }
  });
  size_t out_of_order = 0;
  for (const int* last = nullptr; last != &claims.back();) {
    while (queue.front() == nullptr) std::this_thread::yield();
    out_of_order += last != nullptr && queue.front() <= last ? 1 : 0;
    ++*queue.front();
    last = queue.pop();
  }
  writer.join();
  EXPECT_EQ(out_of_order, 0);
  EXPECT_EQ(std::ranges::count(claims, 1), claims.size());
}

/// Channel 0 counts frames, and channel 1 is its negative.
void write_count(AudioRing& ring, size_t frames) {
  Buffer piece(2, frames);
  for (size_t frame = 0; frame < frames; ++frame)
    piece[1][frame] = -(piece[0][frame] = ring.writer().position() + frame);
  ring.writer().write(piece.planes());
}

size_t wrong_in_count(AudioRing& ring, size_t frames) {
  Buffer piece(2, frames);
  const uint64_t first = ring.reader().position();
  ring.reader().read(piece.planes());
  size_t wrong = 0;
  for (size_t frame = 0; frame < frames; ++frame)
    wrong += piece[0][frame] != first + frame || piece[1][frame] != -piece[0][frame] ? 1 : 0;
  return wrong;
}

TEST(AudioRing, WrapsAndSkips) {
  AudioRing ring(2, 10);
  write_count(ring, 7);
  ring.reader().skip(2);
  EXPECT_EQ(wrong_in_count(ring, 4), 0);
  EXPECT_EQ(ring.writer().free_frames(), 9);
  write_count(ring, 9);
  EXPECT_EQ(ring.ready_frames(), 10);
  EXPECT_EQ(ring.writer().free_frames(), 0);
  EXPECT_EQ(wrong_in_count(ring, 10), 0);
  EXPECT_EQ(ring.reader().position(), 16);
}

TEST(AudioRing, CarriesEverySampleBetweenThreads) {
  constexpr size_t frames = 500000;
  AudioRing ring(2, 101);
  // Or threads that take turns would fill and empty it with no piece ever wrapping.
  write_count(ring, 3);
  ring.reader().skip(3);
  std::thread writer([&] {
    for (size_t turn = 0; ring.writer().position() < frames; ++turn) {
      write_count(ring, std::min(ring.writer().free_frames(), turn % 67));
      if (ring.writer().free_frames() == 0) std::this_thread::yield();
    }
  });
  size_t wrong = 0;
  for (size_t turn = 0; ring.reader().position() < frames; ++turn) {
    wrong += wrong_in_count(ring, std::min(ring.ready_frames(), turn % 53));
    if (ring.ready_frames() == 0) std::this_thread::yield();
  }
  writer.join();
  EXPECT_EQ(wrong, 0);
}

struct Census {
  std::atomic<int> alive = 0;
  std::atomic<int> freed_by_audio_thread = 0;
  std::atomic<std::thread::id> audio_thread{std::thread::id()};
};

struct Counted {
  explicit Counted(Census& given) : census(given) { ++census.alive; }
  ~Counted() {
    --census.alive;
    census.freed_by_audio_thread += census.audio_thread == std::this_thread::get_id() ? 1 : 0;
  }
  Counted(const Counted&) = delete;
  Counted& operator=(const Counted&) = delete;

  Census& census;
  int uses = 0;
};

TEST(Handoff, FreesWhatIsReplacedOrSpentWithoutAnotherOffer) {
  Census census;
  {
    Handoff<Counted> handoff;
    EXPECT_EQ(handoff.take(), nullptr);
    handoff.offer(std::make_unique<Counted>(census));
    handoff.offer(std::make_unique<Counted>(census));
    EXPECT_EQ(census.alive, 1);
    handoff.give_back(handoff.take());
    EXPECT_FALSE(handoff.has_offer());
    EXPECT_EQ(census.alive, 1);
    handoff.collect();
    EXPECT_EQ(census.alive, 0);
    handoff.offer(std::make_unique<Counted>(census));
    handoff.give_back(handoff.take());
    handoff.offer(std::make_unique<Counted>(census));
  }
  EXPECT_EQ(census.alive, 0);
}

TEST(Handoff, LeaksNothingAndFreesNothingOnTheAudioThread) {
  Census census;
  {
    Handoff<Counted> handoff;
    std::array<periphon::engine::HeldByAudioThread<Counted>, Handoff<Counted>::max_held> held;
    std::atomic<size_t> taken = 0;
    constexpr size_t wanted = 3000;
    std::thread audio([&] {
      census.audio_thread = std::this_thread::get_id();
      for (; taken < wanted; std::this_thread::yield()) {
        if (!handoff.has_offer()) continue;
        // Giving all back at once is the worst case for the queue.
        if (taken % held.size() == 0) {
          for (auto& object : held) handoff.give_back(std::move(object));
        }
        ++(held[taken++ % held.size()] = handoff.take())->uses;
      }
    });
    std::thread collector([&] {
      for (; taken < wanted; std::this_thread::yield()) handoff.collect();
    });
    for (; taken < wanted; std::this_thread::yield())
      handoff.offer(std::make_unique<Counted>(census));
    audio.join();
    collector.join();
  }
  EXPECT_EQ(census.alive, 0);
  EXPECT_EQ(census.freed_by_audio_thread, 0);
}

}  // namespace
