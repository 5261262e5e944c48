
#include <atomic>
#include <thread>

#include "support/live_fixture.hpp"
#include "support/opus_streams.hpp"

namespace {

using namespace support;
using periphon::Listener;
using periphon::Player;
using periphon::Pose;
using periphon::Target;
using State = periphon::PlayerStatus::State;

class Playing : public Fixture {
 protected:
  const Audio scene =
      joined(plane_wave(noise(30000, 1), 2, direction(40, 20)), {noise(30000, 2), noise(30000, 3)});
  const std::string file = save("scene.wav", scene);
  const Audio hum = joined(plane_wave(tone(211, 96000), 2, direction(40, 20)),
                           {tone(150, 96000), tone(170, 96000)});
};

TEST_F(Playing, AnyPullSizeGivesTheSamplesOfARenderedFile) {
  const Audio wanted = rendered(file, Target::binaural, facing(30, 10));
  for (const size_t frames_per_call : {1, 63, 480, 4096}) {
    Player player(file, offline());
    player.set_pose(Pose::from_angles({30, 10}));
    player.play();
    const Audio got = Tape(player).pull(33000, frames_per_call);
    EXPECT_EQ(slice(got, player.latency_frames(), 30000), wanted) << frames_per_call;
    EXPECT_EQ(player.status().state, State::finished);
  }
}

TEST_F(Playing, MemoryAndCallbacksPlayBesideEachOther) {
  const std::string bytes = read_file(file);
  Player from_memory(std::span(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()),
                     offline(Target::field));
  Player from_callbacks(periphon::ReadCallbacks{[&](uint64_t offset, std::span<uint8_t> out) {
                                                  return bytes.copy(
                                                      reinterpret_cast<char*>(out.data()),
                                                      std::min<size_t>(out.size(), 1000), offset);
                                                },
                                                bytes.size()},
                        offline(Target::field));
  from_memory.play();
  from_callbacks.play();
  Audio planar(11, Signal(30000));
  std::vector<float*> pointers;
  for (Signal& channel : planar) pointers.push_back(channel.data());
  std::thread other([&] { from_callbacks.pull(pointers.data(), 30000); });
  EXPECT_EQ(Tape(from_memory).pull(30000), scene);
  other.join();
  EXPECT_EQ(planar, scene);
}

TEST_F(Playing, APauseLosesNothing) {
  Player player(file, offline(Target::field));
  Tape tape(player);
  EXPECT_EQ(tape.pull(256)[0], Signal(256));
  player.play();
  tape.pull(1280);
  player.pause();
  EXPECT_EQ(slice(tape.pull(1280)[0], 240, 1000), Signal(1000));
  EXPECT_EQ(player.status().state, State::paused);
  EXPECT_DOUBLE_EQ(player.position().seconds, (1280.0 + 240) / rate);
  player.play();
  EXPECT_EQ(slice(tape.pull(1280), 240, 1000), slice(scene, 1280 + 240 + 240, 1000));
}

TEST_F(Playing, ASeekLandsOnTheSampleEvenAfterTheEnd) {
  Player player(file, offline(Target::field));
  Tape tape(player);
  player.play();
  for (const size_t frame : {20001, 7, 28000, 12345}) {
    player.seek(0.3);
    player.seek(1.0 * frame / rate);
    EXPECT_DOUBLE_EQ(player.position().seconds, 1.0 * frame / rate);
    EXPECT_EQ(slice(tape.pull(3840), 240, 1000), slice(scene, frame + 240, 1000)) << frame;
    EXPECT_EQ(player.status().state, frame == 28000 ? State::finished : State::playing);
  }
  EXPECT_REFUSED(player.seek({1, 0}), periphon::UsageError, "no item 1");
}

TEST_F(Playing, EveryControlIsFreeOfClicks) {
  const std::string hum_file = save("hum.wav", hum);
  const std::vector<std::function<void(Player&)>> controls{
      [](Player& player) { player.pause(); },
      [](Player& player) { player.play(); },
      [](Player& player) { player.seek(1.2345); },
      [](Player& player) { player.seek(0.1); },
      [](Player& player) { player.set_gain(Listener::Gain::master, -12); },
      [](Player& player) { player.set_gain(Listener::Gain::master, 0); },
      [](Player& player) { player.set_gain(Listener::Gain::head_locked, -INFINITY); },
      [](Player& player) { player.set_gain(Listener::Gain::field, 3); },
      [](Player& player) { player.set_hrtf({.diffuse_field_eq = false}); },
      [](Player& player) { player.set_hrtf({}); },
      [](Player& player) { player.set_scene_offset(Pose::from_angles({40})); },
      [](Player& player) { player.set_pose(Pose::from_angles({10})); },
      [](Player& player) { player.recentre(); }};
  // What is heard in the last stretch, after the first `count` controls.
  const auto heard = [&](size_t stretches, size_t count) {
    Player player(hum_file, offline());
    player.play();
    Tape tape(player);
    tape.pull(4096);
    for (size_t index = 0; index < stretches; ++index) {
      if (index < count) controls[index](player);
      tape.pull(4096);
    }
    return tape.last(4100);
  };
  for (size_t index = 0; index < controls.size(); ++index) {
    const Audio with = heard(index + 1, index + 1);
    for (const Signal& ear : with)
      EXPECT_LT(worst_click(ear), inaudible_click) << "control " << index;
    EXPECT_GT(error_db(slice(with, 3100, 1000), slice(heard(index + 1, index), 3100, 1000)), -40)
        << "control " << index << " did nothing";
  }
}

TEST_F(Playing, GainsOffsetAndRecentringDoWhatTheySay) {
  Player player(file, offline(Target::field));
  player.set_gain(Listener::Gain::master, -6.0206);
  player.set_gain(Listener::Gain::head_locked, -20);
  player.set_scene_offset(Pose::from_angles({30}));
  EXPECT_FALSE(player.set_gain(Listener::Gain::field, NAN));
  EXPECT_FALSE(player.set_pose({0, 0, 0, 0}));
  player.play();
  Tape tape(player);
  const Audio first = tape.pull(1280);
  EXPECT_NEAR(level_db(first[0]) - level_db(slice(scene[0], 0, 1280)), -6.02, 0.01);
  EXPECT_NEAR(level_db(first[10]) - level_db(slice(scene[10], 0, 1280)), -26.02, 0.01);
  EXPECT_LT(degrees_between(direction_of(first), direction(70, 20)), 0.01);
  player.set_pose(Pose::from_angles({100, 25}));
  player.recentre();
  tape.pull(4800);
  EXPECT_LT(degrees_between(direction_of(tape.pull(1280)), heard_at(direction(70, 20), 0, 25, 0)),
            0.01);
}

TEST_F(Playing, ANewHrtfSetTakesOverWholeAndABadOneChangesNothing) {
  periphon::RenderFileOptions options;
  options.hrtf.diffuse_field_eq = false;
  const Audio wanted = rendered(file, Target::binaural, options);
  Player player(file, offline());
  player.play();
  Tape tape(player);
  tape.pull(1280);
  player.set_hrtf(options.hrtf);
  EXPECT_REFUSED(player.set_hrtf({folder / "missing.sofa"}), periphon::InputError, "missing.sofa");
  tape.pull(12800);
  EXPECT_LT(error_db(slice(tape.all(), 6048, 5000), slice(wanted, 6000, 5000)), -120);
}

TEST_F(Playing, AListIsGaplessAcrossOrdersAndFormats) {
  const Words files{save("a.wav", plane_wave(noise(5001, 1), 1, direction(10, 0))),
                    save("b.opus", ogg_file(encode_projection(tones(18, 7003)))),
                    save("c.wav", tones(2, 77)), file};
  // Each item sounds as it does alone, tail included, starting where the last one ended.
  Audio wanted(2, Signal(50000));
  size_t start = 0;
  for (const std::string& item : files) {
    Player alone(item, offline());
    alone.play();
    const Audio part = Tape(alone).pull(50000 - start);
    for (size_t i = 0; i < 2 * part[0].size(); ++i)
      wanted[i % 2][start + i / 2] += part[i % 2][i / 2];
    start += alone.info().frames.value();
  }
  Player player(files[0], offline());
  for (size_t item = 1; item < files.size(); ++item) EXPECT_EQ(player.enqueue(files[item]), item);
  EXPECT_REFUSED(player.enqueue(folder / "missing.wav"), periphon::InputError, "missing.wav");
  player.play();
  EXPECT_LT(error_db(Tape(player).pull(50000), wanted), -120);
  EXPECT_EQ(player.position().item, 3);
}

TEST_F(Playing, ASplitRecordingJoinsExactlyEvenThroughTheResampler) {
  skip_without("soxr");
  const Signal whole = tone(1000, 20000, 0.25, 44100);
  auto options = offline(Target::mono);
  options.sample_rate_hz = rate;
  Player player(save("a.wav", Audio{slice(whole, 0, 15001)}, 44100), options);
  player.play();
  Tape tape(player);
  player.enqueue(save("b.wav", Audio{slice(whole, 15001, 4999)}, 44100));
  EXPECT_LT(error_db(slice(tape.pull(21000), 500, 20000), {slice(tone(1000, 21000), 500, 20000)}),
            -90);
}

TEST_F(Playing, ALoopIsExactAndStopsAtTheEndOfThePass) {
  const Audio pass = slice(scene, 0, 1001);
  Player player(save("pass.wav", pass), offline(Target::field));
  player.set_loop(true);
  player.play();
  Tape tape(player);
  tape.pull(40960);
  player.set_loop(false);
  tape.pull(4096);
  for (size_t count = 0; count < 41; ++count)
    ASSERT_EQ(slice(tape.all(), count * 1001, 1001), pass) << count;
  EXPECT_EQ(slice(tape.all()[0], 41041, 3000), Signal(3000));
  EXPECT_EQ(player.status().state, State::finished);
  player.enqueue(file);
  EXPECT_EQ(slice(tape.pull(2000), 300, 1000), slice(scene, 300, 1000));
}

TEST_F(Playing, ALoopThatIsCutInMidWaveDoesNotClick) {
  Player player(range_of(save("hum.wav", hum), 1234, 30011), offline());
  player.set_loop(true);
  player.play();
  EXPECT_LT(worst_click(Tape(player).pull(100000)[0]), inaudible_click);
}

TEST_F(Playing, TheClockTellsTheTimeAtTheEar) {
  auto options = offline();
  options.limit = true;
  Player player(file, options);
  player.play();
  Signal samples(2000);
  for (int call = 1; call <= 5; ++call) {
    player.pull_interleaved(samples.data(), 1000, 0.010);
    EXPECT_NEAR(player.position().seconds, (call * 1000.0 - 96) / rate - 0.010, 1e-9);
  }
  player.seek(0.5);
  player.pull_interleaved(samples.data(), 200, 0.010);
  EXPECT_DOUBLE_EQ(player.position().seconds, 0.5);
}

TEST_F(Playing, AStarvedRingFadesOutAndBackIn) {
  const std::string bytes = read_file(save("hum.wav", hum));
  std::atomic<size_t> allowed = bytes.size() / 8;
  std::atomic<size_t> reached = 0;
  Player player(periphon::ReadCallbacks{[&](uint64_t offset, std::span<uint8_t> out) {
                                          // Its headers are read out of order, and its audio in
                                          // large pieces.
                                          if (out.size() > 4096) reached = offset + out.size();
                                          if (out.size() > 4096)
                                            eventually([&] { return reached <= allowed; });
                                          return bytes.copy(reinterpret_cast<char*>(out.data()),
                                                            out.size(), offset);
                                        },
                                        bytes.size()});
  player.play();
  Tape tape(player);
  ASSERT_TRUE(eventually([&] { return reached > allowed; }));
  EXPECT_LT(level_db(slice(tape.pull(19200)[0], 18000, 1000)), -200);
  EXPECT_EQ(player.status().ring_underruns, 1);
  allowed = bytes.size();
  ASSERT_TRUE(eventually([&] { return reached > bytes.size() / 3; }));
  EXPECT_GT(level_db(tape.pull(4800)[0]), -30);
  EXPECT_LT(worst_click(slice(tape.all()[0], 1000, 23000)), inaudible_click);
}

TEST_F(Playing, PlayStraightAfterASlowSeekWaitsForTheNewPlace) {
  const std::string bytes = read_file(save("hum.wav", hum));
  std::atomic<bool> seek_may_end = false;
  std::atomic<size_t> reached = 0;
  Player player(periphon::ReadCallbacks{[&](uint64_t offset, std::span<uint8_t> out) {
                                          if (out.size() > 4096) reached = offset + out.size();
                                          if (out.size() > 4096 && offset > bytes.size() * 2 / 3)
                                            eventually([&] { return seek_may_end.load(); });
                                          return bytes.copy(reinterpret_cast<char*>(out.data()),
                                                            out.size(), offset);
                                        },
                                        bytes.size()});
  Tape tape(player);
  ASSERT_TRUE(eventually([&] { return reached > bytes.size() / 8; }));
  player.seek(1.5);
  player.play();
  EXPECT_EQ(tape.pull(2400)[0], Signal(2400));
  seek_may_end = true;
  EXPECT_TRUE(eventually([&] { return level_db(tape.pull(480)[0]) > -30; }));
  EXPECT_GE(player.position().seconds, 1.5);
}

TEST_F(Playing, ADecodingFailureEndsInAStateThatSaysWhy) {
  Words pages = ogg_pages(encode_streams(tones(4, 48000)));
  pages[8].clear();
  Player player(strictly(save("a.opus", concatenated(pages))), offline());
  player.play();
  EXPECT_GT(level_db(slice(Tape(player).pull(48000)[0], 24000, 2000)), -40);
  EXPECT_EQ(player.status().state, State::failed);
  EXPECT_REFUSED(player.throw_if_failed(), periphon::InputError, "missing at 0.59");
}

TEST_F(Playing, ALoggedHeadReplaysTheSameSound) {
  auto options = offline(Target::field);
  options.head_log = folder / "head.csv";
  Player player(file, options);
  player.play();
  Tape tape(player);
  for (int step = 0; step < 30; ++step) {
    if (step % 10 < 7) player.set_pose(Pose::from_angles({11.0 * step, 2.0 * step, 5}));
    tape.pull(1000);
  }
  player.close();
  periphon::RenderFileOptions replay;
  replay.head = periphon::Trajectory::from_csv(options.head_log);
  EXPECT_LT(error_db(rendered(file, Target::field, replay), tape.all()), -70);
}

TEST_F(Playing, PushedPcmSoundsLikeTheSameFile) {
  const Audio wanted = slice(rendered(file, Target::binaural, facing(-50)), 0, 20000);
  const Signal in = interleave(scene);
  for (const auto& [mode, frames_per_call] : {std::pair{periphon::Renderer::Frames::any, 63},
                                              {periphon::Renderer::Frames::whole_blocks, 256}}) {
    periphon::Renderer renderer({.order = 2, .head_locked = true}, {}, mode);
    renderer.set_pose(Pose::from_angles({-50}));
    Signal out(60000);
    for (size_t frame = 0; frame < 21000; frame += frames_per_call) {
      ASSERT_TRUE(renderer.process_interleaved(&in[11 * frame], &out[2 * frame], frames_per_call));
    }
    EXPECT_LT(error_db(slice(deinterleave(out, 2), renderer.latency_frames(), 20000), wanted),
              -120);
    EXPECT_EQ(renderer.process_interleaved(in.data(), out.data(), 5),
              mode == periphon::Renderer::Frames::any);
  }
}

}  // namespace
