#include <random>

#include "support/live_fixture.hpp"

namespace {

using namespace support;
using periphon::Player;
using State = periphon::PlayerStatus::State;

class PlaylistEdits : public Fixture {
 protected:
  /// Whole cycles of a tone whose pitch names it.
  std::string item(int hundreds_hz) const {
    return save(std::to_string(hundreds_hz) + ".wav", Audio{tone(100 * hundreds_hz, rate)});
  }

  /// The items as they are heard in turn, until the end or that many seconds.
  std::vector<int> heard(Player& player, double seconds = 20) {
    std::vector<int> order;
    for (int step = 0; step < 50 * seconds && player.status().state == State::playing; ++step) {
      const Signal piece = Tape(player).pull(960, 96)[0];
      recording.insert(recording.end(), piece.begin(), piece.end());
      for (int name = 1; name < 6; ++name) {
        if (amplitude_at(piece, 100 * name) > 0.24 && (order.empty() || order.back() != name))
          order.push_back(name);
      }
    }
    return order;
  }

  periphon::PlayerOptions options = offline(periphon::Target::mono);
  Signal recording;
};

TEST_F(PlaylistEdits, InsertingAndRemovingAheadLeaveNoGap) {
  Player player(item(1), options);
  player.enqueue(item(2));
  player.enqueue(item(3));
  player.play();
  heard(player, 0.1);
  player.insert(1, item(4));
  player.remove(2);
  player.insert(0, item(5));
  EXPECT_EQ(player.item_count(), 4);
  EXPECT_EQ(player.position().item, 1);
  EXPECT_THAT(heard(player), ElementsAre(1, 4, 3));
  EXPECT_LT(error_db({slice(recording, rate + 1000, 4800)}, {slice(tone(400, rate), 1000, 4800)}),
            -100);
  player.seek({0, 0});
  EXPECT_THAT(heard(player), ElementsAre(5, 1, 4, 3));
}

TEST_F(PlaylistEdits, AnEditCountsEvenWhenTheNextItemIsDecodedAlready) {
  for (const bool inserts : {true, false}) {
    Player player(item(1), options);
    player.enqueue(item(2));
    player.enqueue(item(3));
    player.play();
    heard(player, 0.9);
    inserts ? player.insert(1, item(4)) : player.remove(1);
    EXPECT_EQ(heard(player), (inserts ? std::vector{1, 4, 2, 3} : std::vector{1, 3}));
  }
}

TEST_F(PlaylistEdits, RemovingWhatPlaysFadesToTheNextAndClearingFinishes) {
  Player player(item(1), options);
  player.enqueue(item(2));
  player.play();
  heard(player, 0.1);
  recording.push_back(Tape(player).pull(1)[0][0]);
  player.remove(0);
  EXPECT_THAT(heard(player, 0.2), ElementsAre(2));
  EXPECT_EQ(player.position().item, 0);
  player.clear();
  EXPECT_THAT(heard(player), IsEmpty());
  EXPECT_EQ(player.status().state, State::finished);
  EXPECT_EQ(player.item_count(), 0);
  EXPECT_REFUSED(player.remove(0), periphon::UsageError, "item");
  EXPECT_REFUSED(player.insert(1, item(1)), periphon::UsageError, "item");
  EXPECT_EQ(player.enqueue(item(3)), 0);
  EXPECT_THAT(heard(player, 0.2), ElementsAre(3));
  EXPECT_LT(worst_click(recording), 2 * inaudible_click);
}

TEST_F(PlaylistEdits, OneItemLoopsWithNoSeamUntilItIsLetGoAndEachChangeIsTold) {
  std::mutex mutex;
  std::vector<size_t> told;
  options.on_item = [&](size_t number) {
    const std::lock_guard lock(mutex);
    told.push_back(number);
  };
  Player player(item(1), options);
  player.enqueue(item(2));
  player.enqueue(item(3));
  player.set_item_loop(1, true);
  player.play();
  EXPECT_THAT(heard(player, 3.7), ElementsAre(1, 2));
  EXPECT_LT(error_db({slice(recording, rate + 4800, 2 * rate)}, {tone(200, 2 * rate)}), -100);
  player.set_item_loop(1, false);
  EXPECT_THAT(heard(player), ElementsAre(2, 3));
  EXPECT_NEAR(recording.size(), 5 * rate, 2000);
  EXPECT_EQ(player.status().item_changes, 5);
  eventually([&] {
    const std::lock_guard lock(mutex);
    return told.size() >= 5;
  });
  player.close();
  EXPECT_THAT(told, ElementsAre(0, 1, 1, 1, 2));
}

TEST_F(PlaylistEdits, AnItemIsToldOnlyOnceItIsPlayedAndTheHostMayThenClose) {
  std::optional<Player> player;
  std::atomic<int> told = 0;
  options.on_item = [&](size_t) {
    player->close();
    ++told;
  };
  player.emplace(item(1), options);
  Tape(*player).pull(4800);
  EXPECT_EQ(player->status().item_changes, 0);
  player->play();
  Tape(*player).pull(4800);
  EXPECT_TRUE(eventually([&] { return told == 1; }));
  EXPECT_EQ(player->status().state, State::paused);
}

TEST_F(PlaylistEdits, AnySequenceOfEditsLeavesTheListThatAVectorWould) {
  std::array<std::string, 6> files;
  for (int name = 1; name < 6; ++name)
    files[name] = name == 3
                      ? save("3.wav", Audio{faded(tone(300, 4410, 0.25, 44100))}, 44100)
                      : save(std::to_string(name) + ".wav", Audio{faded(tone(100 * name, 4800))});
  for (unsigned seed = 0; seed < 30; ++seed) {
    std::mt19937 random(seed);
    std::vector<int> wanted{1};
    Player player(files[1], options);
    player.play();
    Tape tape(player);
    for (int step = 0; step < 40; ++step) {
      const size_t at = random() % (wanted.size() + 1);
      const unsigned choice = random() % 16;
      if (choice == 0) {
        wanted.clear();
        player.clear();
      } else if (at == wanted.size() || choice < 6) {
        player.insert(at, files[*wanted.insert(wanted.begin() + at, 1 + random() % 5)]);
      } else if (choice < 10) {
        wanted.erase(wanted.begin() + at);
        player.remove(at);
      } else if (choice < 12) {
        player.set_item_loop(at, choice == 10);
      } else if (choice < 14) {
        player.seek({at, 0.07});
      } else {
        player.set_loop(random() % 2 == 0);
        player.set_speed(choice == 14 ? 1 : 1.5);
      }
      tape.pull(random() % 3000);
    }
    EXPECT_LT(worst_click(tape.all()[0]), inaudible_click) << seed;
    player.insert(0, files[*wanted.insert(wanted.begin(), 1)]);
    player.set_loop(false);
    player.set_speed(1);
    for (size_t at = 0; at < wanted.size(); ++at) player.set_item_loop(at, false);
    player.seek({0, 0});
    tape.pull(512);
    wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
    EXPECT_EQ(heard(player), wanted) << seed;
  }
}

}  // namespace
