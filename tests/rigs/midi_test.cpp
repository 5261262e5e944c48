#include <RtMidi.h>

#include <csignal>
#include <thread>

#include "rigs/tracked_play.hpp"
#include "support/trackers.hpp"

// The real program against simulated trackers, through a private JACK server.
namespace {

using namespace support;

/// A device with one port each way, which sends `pose(head)` a hundred times a second.
class SimulatedTracker {
 public:
  using Pose = std::function<Words(const Direction& head, const std::string& received)>;

  SimulatedTracker(const std::string& name, const Pose& pose)
      : in_(RtMidi::UNIX_JACK, name + " in"), out_(RtMidi::UNIX_JACK, name) {
    in_.ignoreTypes(false);
    in_.openVirtualPort("port");
    out_.openVirtualPort("port");
    thread_ = std::jthread([this, pose](const std::stop_token& stop) {
      for (std::string received; !stop.stop_requested();
           std::this_thread::sleep_for(std::chrono::milliseconds(10))) {
        std::vector<unsigned char> bytes;
        in_.getMessage(&bytes);
        received.append(bytes.begin(), bytes.end());
        const std::lock_guard lock(mutex_);
        for (const std::string& message : pose(head_, received))
          out_.sendMessage(bytes_of(message).data(), message.size());
      }
    });
  }

  void set_head(const Direction& head) {
    const std::lock_guard lock(mutex_);
    head_ = head;
  }

 private:
  RtMidiIn in_;
  RtMidiOut out_;
  std::mutex mutex_;
  Direction head_{};
  std::jthread thread_;
};

class Midi : public TrackedPlay {
 protected:
  Midi() {
    for (const std::string& word : jack.environment())
      setenv(word.substr(0, word.find('=')).c_str(), word.substr(word.find('=') + 1).c_str(), 1);
  }

  /// The tracker is unplugged once, and comes back.
  void expect_followed(const std::string& name, const std::string& option,
                       const SimulatedTracker::Pose& pose) {
    auto tracker = std::make_unique<SimulatedTracker>(name, pose);
    Process player(speakers.environment() + Words{"JACK_DEFAULT_SERVER=periphon-test"} +
                   play(option) + Words{"--device", "default"});
    for (int run = 0; run < 2; ++run) {
      for (const Direction& head : heads) {
        tracker->set_head(head);
        EXPECT_LT(heard_error_degrees(head), 1) << player.err();
      }
      tracker.reset();
      EXPECT_TRUE(eventually([&] { return player.err().find("has gone") != std::string::npos; }))
          << player.err();
      tracker = std::make_unique<SimulatedTracker>(name, pose);
    }
    player.signal(SIGINT);
    EXPECT_EQ(player.wait(), 0);
  }

  JackServer jack{48000, 256};
};

TEST_F(Midi, MrHeadTrackerTurnsTheSoundInBothItsModes) {
  for (const auto values_of : {mrheadtracker_quaternion, mrheadtracker_angles}) {
    // A head is never quite still, and only what changes is sent.
    expect_followed("MrHeadTracker", "midi",
                    [values_of, sent = std::vector<long>(), step = 0](const Direction& head,
                                                                      const std::string&) mutable {
                      const double tremor = 0.05 * std::sin(++step);
                      const auto values =
                          values_of(head[0] + tremor, head[1] + tremor, head[2] + tremor);
                      return controller_messages(values, std::exchange(sent, values));
                    });
  }
}

TEST_F(Midi, SupperwaresIsStartedAndTurnsTheSound) {
  const RtMidiOut keyboard(RtMidi::UNIX_JACK, "Keyboard");
  expect_followed(
      "Head Tracker", "midi:head", [](const Direction& head, const std::string& received) {
        return received.find(big(0xF00021420000, 6) + big(0x2801050340F7, 6)) == std::string::npos
                   ? Words{}
                   : Words{
                         supperware_message(1, east_north_up_axes.head(head[0], head[1], head[2]))};
      });
}

TEST_F(Midi, APortThatIsMissingOrAmbiguousIsAnErrorThatListsThem) {
  const Words track = jack.environment() + Words{PERIPHON_PROGRAM, "track"};
  EXPECT_THAT(run(track + Words{"midi"}).err, HasSubstr("there is no MIDI input"));
  const auto silent = [](const Direction&, const std::string&) { return Words{}; };
  const SimulatedTracker first("Piano", silent);
  const SimulatedTracker second("Pads", silent);
  for (const char* source : {"midi", "midi:organ"}) {
    const Finished refused = run(track + Words{source});
    EXPECT_EQ(refused.code, 1);
    EXPECT_THAT(refused.err,
                testing::AllOf(HasSubstr("\"Piano:port\""), HasSubstr("\"Pads:port\"")));
    EXPECT_EQ(std::ranges::count(refused.err, '\n'), 1) << refused.err;
  }
}

}  // namespace
