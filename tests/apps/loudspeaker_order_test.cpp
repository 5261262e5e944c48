#include <algorithm>
#include <csignal>
#include <cstring>
#include <random>

#include "support/fixture.hpp"
#include "support/level_boxes.hpp"
#include "support/sound_servers.hpp"
#include "support/wave_files.hpp"

// The real program into real PulseAudio and ALSA, with a different tone on each loudspeaker.
namespace {

using namespace support;

struct NamedLayout {
  std::string name;
  uint32_t mask;
  Words speakers;  ///< In WAVE order, by PulseAudio's names.
};

const Words five_one{"front-left", "front-right", "front-center", "lfe", "rear-left", "rear-right"};
const Words seven_one = five_one + Words{"side-left", "side-right"};
const Words seven_one_four =
    seven_one + Words{"top-front-left", "top-front-right", "top-rear-left", "top-rear-right"};
const std::array<NamedLayout, 3> named_layouts{
    {{"5.1", 0x3F, five_one}, {"7.1", 0x63F, seven_one}, {"7.1.4", 0x2D63F, seven_one_four}}};

class LoudspeakerOrder : public Fixture {
 protected:
  static double hz_of(size_t channel) { return 300 + 200.0 * channel; }

  Words play(const NamedLayout& layout) const {
    Audio audio;
    for (size_t channel = 0; channel < layout.speakers.size(); ++channel)
      audio.push_back(tone(hz_of(channel), rate / 2, 0.1));
    return {PERIPHON_PROGRAM, "play", save("tones.wav", wave_file(audio, "", "", layout.mask)),
            "--to", layout.name};
  }

  /// For each output, the loudspeakers whose tones it carries.
  static Words heard_in(const Audio& outputs, const NamedLayout& layout) {
    Words heard(outputs.size());
    for (size_t output = 0; output < outputs.size(); ++output) {
      for (size_t channel = 0; channel < layout.speakers.size(); ++channel) {
        if (amplitude_at(outputs[output], hz_of(channel)) > 0.005)
          heard[output] += layout.speakers[channel];
      }
    }
    return heard;
  }

  void expect_in_sink(const Words& sink, const NamedLayout& layout, const Words& wanted,
                      const Words& options = {}) {
    PulseServer server(sink);
    server.start_recording();
    Process player(server.environment() + play(layout) + options +
                   Words{"--loop", "--latency", "100"});
    Words heard;
    eventually([&] {
      const Audio all = server.recording();
      if (all[0].size() > 4800) heard = heard_in(slice(all, all[0].size() - 4800, 4800), layout);
      return heard == wanted || player.wait(0);
    });
    EXPECT_EQ(heard, wanted) << layout.name << player.err();
    player.signal(SIGINT);
    EXPECT_EQ(player.wait(), 0);
    messages = player.err();
  }

  /// A device of that name whose only part is the file plug-in.
  Audio through_alsa(const std::string& device, size_t outputs, const Words& command,
                     const std::string& channel_map = "") {
    save("alsa.conf", "pcm.default { type null }\npcm." + device + " { type file file \"" +
                          folder / "out.raw" + "\" format raw slave.pcm { type null " +
                          channel_map + " } }\n");
    // ALSA's null plug-in leaks its channel map.
    const Finished result =
        run(no_sound_devices() +
            Words{"ALSA_CONFIG_PATH=" + folder / "alsa.conf", "ASAN_OPTIONS=detect_leaks=0"} +
            command + Words{"--device", device});
    EXPECT_EQ(result.code, 0) << result.err;
    messages = result.out + result.err;
    const std::string bytes = read_file(folder / "out.raw");
    Signal samples(bytes.size() / sizeof(float) / outputs * outputs);
    std::memcpy(samples.data(), bytes.data(), samples.size() * sizeof(float));
    // The plug-in keeps no time, so silence lies around the sound.
    const auto first =
        std::ranges::find_if(samples, [](float sample) { return std::abs(sample) > 0.05; });
    return slice(deinterleave(samples, outputs), (first - samples.begin()) / outputs, 4800);
  }

  std::string messages;
};

TEST_F(LoudspeakerOrder, EachToneReachesItsNameInAShuffledPulseAudioSink) {
  std::mt19937 random(7);
  for (const NamedLayout& layout : named_layouts) {
    Words sink = layout.speakers;
    std::ranges::shuffle(sink, random);
    expect_in_sink(sink, layout, sink);
    EXPECT_THAT(messages, testing::Not(HasSubstr("sound device")));
  }
}

TEST_F(LoudspeakerOrder, ALargerSinkKeepsItsOtherLoudspeakersSilent) {
  Words wanted = five_one;
  wanted.resize(12);
  expect_in_sink(seven_one_four, named_layouts[0], wanted);
}

TEST_F(LoudspeakerOrder, ASmallerSinkGetsADownmixAndANotice) {
  expect_in_sink({"front-left", "front-right"}, named_layouts[0],
                 {"front-leftfront-centerrear-left", "front-rightfront-centerrear-right"});
  EXPECT_THAT(messages, HasSubstr("mixes Periphon's 6 channels down"));
}

TEST_F(LoudspeakerOrder, AStudioInterfaceIsWiredAsTheUserSays) {
  expect_in_sink({"aux0", "aux1", "aux2", "aux3", "aux4", "aux5", "aux6"}, named_layouts[0],
                 {"", "rear-right", "front-left", "front-right", "rear-left", "", "front-center"},
                 {"--route", "3,4,7,0,5,2", "--verbose"});
  EXPECT_THAT(messages, HasSubstr("centre to output 7, LFE left out"));
}

TEST_F(LoudspeakerOrder, AlsasSurroundDevicesGetTheRearPairBeforeTheCentre) {
  const Words alsa{"front-left", "front-right", "rear-left", "rear-right", "front-center", "lfe"};
  EXPECT_EQ(heard_in(through_alsa("surround51", 6, play(named_layouts[0]) + Words{"--verbose"}),
                     named_layouts[0]),
            alsa);
  EXPECT_THAT(messages, HasSubstr("centre to output 5, LFE to output 6, rear left to output 3"));
  EXPECT_EQ(heard_in(through_alsa("surround71", 8, play(named_layouts[1])), named_layouts[1]),
            (alsa + Words{"side-left", "side-right"}));
}

TEST_F(LoudspeakerOrder, ADownmixThatADrcSetBringsIsNotRoutedAsTheFilesOwnChannels) {
  // From 5.1 to 2/1, whose third channel is at the back and not the centre.
  const std::string file =
      save("a.mp4", mp4_file({float_track(tones(6, 4800),
                                          published_chnl(6) + dmix(9, 3, 2, "CFFFFFFCFFFFFFFFCC") +
                                              drcc({{4}}) + drci(1, 2, {1, 1, 1}, 2))}));
  const auto routing = [&](const Words& options) {
    through_alsa("surround51", 6,
                 Words{PERIPHON_PROGRAM, "play", file, "--to", "decoded", "--verbose"} + options);
    const size_t start = messages.find(" to output");
    return messages.substr(start, messages.find('\n', start) - start);
  };
  EXPECT_EQ(routing({"--drc", "1"}), routing({"--drc", "1", "--downmix", "2"}));
}

TEST_F(LoudspeakerOrder, AnAlsaDeviceThatNamesItsOutputsIsBelieved) {
  EXPECT_EQ(
      heard_in(through_alsa("usb", 6, play(named_layouts[0]), "chmap [ \"FC,FL,FR,SL,SR,LFE\" ]"),
               named_layouts[0]),
      (Words{"front-center", "front-left", "front-right", "rear-left", "rear-right", "lfe"}));
  EXPECT_EQ(heard_in(through_alsa("usb", 8, play(named_layouts[0]),
                                  "chmap [ \"FL,FR\" \"FL,FR,FC,LFE,RL,RR,SL,SR\" ]"),
                     named_layouts[0]),
            (five_one + Words{"", ""}));
}

TEST_F(LoudspeakerOrder, ARoutingThatDoesNotFitIsRefused) {
  PulseServer server;
  for (const auto& [route, words] : {std::pair{"1,2", "lists 2 outputs, and there are 6"},
                                     {"1,2,1,0,0,0", "output 1 twice"},
                                     {"1,2,3,0,0,0", "has 2 channels"}})
    EXPECT_THAT(run(server.environment() + play(named_layouts[0]) + Words{"--route", route}).err,
                HasSubstr(words));
}

TEST_F(LoudspeakerOrder, TheSpeakerTestNamesAndSoundsEachInTurn) {
  PulseServer server({"rear-right", "front-left", "rear-left", "front-right"});
  server.start_recording();
  const Finished result = run(server.environment() + Words{PERIPHON_PROGRAM, "speakers", "--to",
                                                           "quad", "--latency", "100"});
  EXPECT_THAT(result.out, testing::MatchesRegex("  1  front left .azimuth 45.*  2  front right.*  "
                                                "3  rear left.*  4  rear right[^\n]*\n"));
  const Audio heard = server.recording();
  std::vector<size_t> order;
  for (size_t frame = 0; frame < heard[0].size(); ++frame) {
    for (size_t output = 0; output < 4; ++output) {
      if (heard[output][frame] != 0 && (order.empty() || order.back() != output))
        order.push_back(output);
    }
  }
  EXPECT_THAT(order, ElementsAre(1, 3, 2, 0));
}

}  // namespace
