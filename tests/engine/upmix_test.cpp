#include "periphon/periphon.h"
#include "support/live_fixture.hpp"
#include "support/opus_streams.hpp"
#include "support/test_sounds.hpp"

// The upmix on each way in and out, and beside other features. Also chains whose order changes.
namespace {

using namespace support;
using periphon::Target;

periphon::Input piped(const std::string& bytes) {
  return periphon::ReadCallbacks{
      [bytes](uint64_t offset, std::span<uint8_t> out) {
        return offset < bytes.size() ? bytes.copy(reinterpret_cast<char*>(out.data()),
                                                  std::min<size_t>(out.size(), 777), offset)
                                     : 0;
      },
      std::nullopt};
}

class Upmix : public LiveFixture {
 protected:
  static periphon::PlayerOptions upmixing(Target target = Target::binaural) {
    periphon::PlayerOptions options = offline(target);
    options.upmix = true;
    return options;
  }
  static periphon::PlayerOptions without_upmix(periphon::PlayerOptions options) {
    options.upmix = false;
    return options;
  }
  static Audio three_sources() {
    return sum(sum(plane_wave(talker(frames, 1), 1, direction(40, 0)),
                   plane_wave(noise(frames, 2, 0.02F), 1, direction(-100, 30))),
               plane_wave(noise(frames, 3, 0.01F), 1, direction(170, -20)));
  }

  static constexpr size_t frames = 30011;
  const Audio pair{noise(frames, 8, 0.02F), noise(frames, 9, 0.02F)};
  const Audio input = joined(three_sources(), pair);
  const std::string file = save("in.wav", input);
  const Audio wave = plane_wave(noise(frames, 1, 0.1F), 5, direction(70, 20));
  const std::string wave_file = save("wave.wav", channels(wave, 0, 4));
  const std::string true_file = save("true.wav", wave);
};

TEST_F(Upmix, AFieldKeepsTheInputAndThePairWhereTheyWere) {
  const Audio field = rendered_as(file, upmixing(Target::field));
  ASSERT_EQ(field.size(), 38);
  EXPECT_LT(error_db(joined(channels(field, 0, 4), channels(field, 36, 2)), input), -120);
  EXPECT_GT(level_db(field[35]), -50);
  EXPECT_EQ(field_of(file).size(), 6);
}

TEST_F(Upmix, AWaveSoundsAsItsTrueFieldDoesOnEveryOutputAsTheHeadTurns) {
  const periphon::Trajectory head = facing(25, -10, 5).head;
  for (const Target target : {Target::binaural, Target::loudspeakers, Target::field}) {
    auto options = upmixing(target);
    options.loudspeakers = "7.1.4";
    EXPECT_LT(error_db(rendered_as(wave_file, options, head),
                       rendered_as(true_file, without_upmix(options), head)),
              -60);
  }
}

TEST_F(Upmix, TheAmbienceGoesThroughFirstOrdersOwnFiltersAndDecoder) {
  const Signal none(frames);
  const std::string omni = save("omni.wav", joined({noise(frames, 1), none, none, none}, pair));
  for (const Target target : {Target::binaural, Target::loudspeakers}) {
    auto options = upmixing(target);
    options.loudspeakers = "7.1.4";
    EXPECT_LT(error_db(rendered_as(omni, options), rendered_as(omni, without_upmix(options))),
              -100);
  }
}

TEST_F(Upmix, ASeekGivesTheSameSamplesAsPlayingThrough) {
  const Audio whole = rendered_as(file, upmixing(Target::field));
  const std::string bytes = read_file(file);
  for (const size_t start : {1, 255, 1024, 3333, 20000, 29000}) {
    const Audio wanted = slice(whole, start, 1000);
    EXPECT_EQ(rendered_as(range_of(file, start, 1000), upmixing(Target::field)), wanted) << start;
    EXPECT_EQ(rendered_as(range_of(piped(bytes), start, 1000), upmixing(Target::field)), wanted)
        << start;
  }
  const Audio ears = rendered_as(file, upmixing());
  periphon::Player player(file, upmixing());
  Tape tape(player);
  player.play();
  EXPECT_LT(error_db(slice(tape.pull(12000), 4048, 4000), slice(ears, 4000, 4000)), -110);
  player.seek(0.125);
  const Audio after = tape.pull(12000);
  const int late = lag(after[0], slice(ears[0], 6000, 12000), 2000);
  EXPECT_LT(error_db(slice(after, 4000 + late, 4000), slice(ears, 10000, 4000)), -110);
}

TEST_F(Upmix, PacketsAreUpmixedAfterAFlushAndThroughAnEditOfThePlaylist) {
  const OpusStream stream = encode_streams(channels(wave, 0, 4));
  const Audio wanted = rendered_as(save("a.opus", ogg_file(stream)), upmixing(Target::field));
  periphon::PacketDecoder decoder(bytes_of(stream.head()));
  const auto push_all = [&] {
    for (size_t index = 0; index < stream.packets.size(); ++index)
      decoder.push(bytes_of(stream.packets[index]), index * 0.02);
    decoder.end();
  };
  push_all();
  periphon::Player player(decoder, upmixing(Target::field));
  Tape tape(player);
  player.play();
  tape.pull(1024);
  player.insert(1, wave_file);
  tape.pull(11000);
  EXPECT_LT(error_db(slice(tape.all(), 2000, 10000), slice(wanted, 2000, 10000)), -100);
  decoder.flush(0.1);
  push_all();
  const Audio after = tape.pull(16000);
  const int late = lag(after[0], slice(wanted[0], 4800, 16000), 4000);
  EXPECT_LT(error_db(slice(after, 6000 + late, 4000), slice(wanted, 10800, 4000)), -50);
}

TEST_F(Upmix, ARendererGivesTheFilesSamplesAfterTheDelayThatItReports) {
  for (const Target target : {Target::binaural, Target::field}) {
    const Audio wanted = rendered_as(file, upmixing(target));
    periphon::Renderer renderer({.order = 1, .head_locked = true}, upmixing(target));
    ASSERT_EQ(renderer.input_channels(), 6);
    const size_t delay = renderer.latency_frames();
    EXPECT_EQ(delay, 1024 + 128 + (target == Target::binaural ? 48 : 0));
    for (const size_t piece : {77, 1500}) {
      const Signal in = interleave(input);
      Signal out(frames * wanted.size());
      for (size_t done = 0; done < frames; done += piece)
        renderer.process_interleaved(&in[6 * done], &out[wanted.size() * done],
                                     std::min(piece, frames - done));
      // A file lacks what the waves spread before its first frame.
      EXPECT_LT(error_db(slice(deinterleave(out, wanted.size()), delay + 600, 28000),
                         slice(wanted, 600, 28000)),
                -110);
      renderer.reset();
    }
  }
}

TEST_F(Upmix, ARenderersHeadIsNotDelayed) {
  periphon::Renderer renderer({.order = 1}, upmixing(Target::field),
                              periphon::Renderer::Frames::whole_blocks);
  Audio out(36, Signal(2048));
  std::vector<float*> to;
  for (Signal& channel : out) to.push_back(channel.data());
  const std::array from{wave[0].data(), wave[1].data(), wave[2].data(), wave[3].data()};
  renderer.process(from.data(), to.data(), 2048, {});
  renderer.process(from.data(), to.data(), 256, periphon::Pose::from_angles({50}));
  EXPECT_LT(
      error_db(slice(out, 128, 128), plane_wave(slice(out[0], 128, 128), 5, direction(20, 20))),
      -60);
}

TEST_F(Upmix, EncodingWritesTheHigherOrder) {
  periphon::EncodeFileOptions options;
  options.upmix = true;
  options.max_order = 3;
  options.head_locked = save("pair.wav", pair);
  const Audio truth = plane_wave(faded(tone(500, frames)), 3, direction(70, 20));
  periphon::encode_file(save("tone.wav", channels(truth, 0, 4)), folder / "out.opus", options);
  const Audio field = field_of(folder / "out.opus");
  ASSERT_EQ(field.size(), 18);
  EXPECT_LT(error_db(channels(field, 0, 16), truth), -25);
  EXPECT_NEAR(level_db(field[17]), level_db(pair[1]), 2);
}

TEST_F(Upmix, WhatCannotBeUpmixedPlaysAsItIsWithANotice) {
  const std::string third = save("third.wav", channels(wave, 0, 16));
  const periphon::Scene scene{{{.media = wave_file, .order = 1}}};
  for (const auto& [source, target, reason] :
       std::vector<std::tuple<periphon::Input, Target, std::string>>{
           {third, Target::binaural, "not a first-order field"},
           {save("stereo.wav", pair), Target::binaural, "not a first-order field"},
           {scene, Target::field, "not a first-order field"},
           {file, Target::stereo, "nothing above first order"},
           {file, Target::decoded, "nothing above first order"}}) {
    const Audio wanted = rendered(source, target);
    EXPECT_THAT(notices(), testing::Not(Contains(HasSubstr("upmixed"))));
    EXPECT_EQ(rendered_as(source, upmixing(target)), wanted);
    EXPECT_THAT(notices(), Contains(HasSubstr(reason)).Times(1));
  }
}

TEST_F(Upmix, CompressionGivesTheSameGainsAsWithoutIt) {
  const Signal none(frames);
  Signal steps = noise(frames, 1, 0.5F);
  for (size_t frame = 0; frame < frames / 2; ++frame) steps[frame] /= 50;
  const auto compressed = [&](const Audio& field, bool upmix) {
    auto options = upmixing();
    options.upmix = upmix;
    options.levels.drc = "night";
    return rendered_as(save("steps.wav", field), options);
  };
  const Audio omni{steps, none, none, none};
  EXPECT_LT(error_db(compressed(omni, true), compressed(omni, false)), -100);
  const Audio truth = plane_wave(steps, 5, direction(70, 20));
  EXPECT_LT(error_db(compressed(channels(truth, 0, 4), true), compressed(truth, false)), -60);
  EXPECT_GT(
      error_db(compressed(truth, false), rendered(save("plain.wav", truth), Target::binaural)),
      -10);
}

TEST_F(Upmix, FocusSpeedAndAChangeOfHrtfTreatAWaveAsItsTrueField) {
  const periphon::Hrtf other = save_hrtf("toy", toy_head());
  const auto heard = [&](const std::string& path, const periphon::PlayerOptions& options) {
    periphon::Player player(path, options);
    Tape tape(player);
    player.set_focus({-12, 60});
    player.play();
    tape.pull(4096);
    player.set_hrtf(other);
    tape.pull(8192);
    player.set_speed(1.25);
    tape.pull(8192);
    return tape.all();
  };
  EXPECT_LT(error_db(heard(wave_file, upmixing()), heard(true_file, offline())), -55);
}

TEST_F(Upmix, TwoHalvesOfASoundJoinWithNoClick) {
  const Audio field = sum(sum(plane_wave(tone(200, frames, 0.1), 1, direction(40, 0)),
                              plane_wave(tone(230, frames, 0.1), 1, direction(-100, 30))),
                          sum(plane_wave(tone(270, frames, 0.1), 1, direction(170, -40)),
                              plane_wave(tone(330, frames, 0.1), 1, direction(0, 80))));
  periphon::Player player(save("a.wav", slice(field, 0, 10007)), upmixing());
  player.insert(1, save("b.wav", slice(field, 10007, 20000)));
  player.play();
  EXPECT_LT(worst_click(slice(Tape(player).pull(20000)[0], 5000, 15000)), inaudible_click);
}

TEST_F(Upmix, AStimulusIsCutToFirstOrderAndRaisedAgain) {
  Audio spoilt = wave;
  spoilt[8] = noise(frames, 5);
  const std::string path = save("spoilt.wav", spoilt);
  const auto heard = [&](size_t index) {
    periphon::Comparison comparison;
    comparison.load({{true_file}, {path}, {.input = path, .upmix = true}});
    comparison.choose(index);
    Signal samples(20000);
    comparison.pull_interleaved(samples.data(), 10000);
    return deinterleave(samples, 2);
  };
  EXPECT_GT(error_db(heard(1), heard(0)), -10);
  EXPECT_LT(error_db(heard(2), heard(0)), -60);
}

TEST_F(Upmix, IsInTheCommandAndInC) {
  const Finished finished = run({PERIPHON_PROGRAM, "render", wave_file, "--upmix", "--order", "3",
                                 "--to", "field", "-o", folder / "out.wav"});
  ASSERT_EQ(finished.code, 0) << finished.err;
  EXPECT_LT(error_db(read_sound(folder / "out.wav"), channels(wave, 0, 16)), -60);

  periphon_input source = PERIPHON_INPUT_INIT;
  source.path = wave_file.c_str();
  periphon_options options = PERIPHON_OPTIONS_INIT;
  options.target = PERIPHON_TO_FIELD;
  options.upmix = 1;
  const std::string out = folder / "c.wav";
  ASSERT_EQ(periphon_render_file(&source, out.c_str(), &options, nullptr, nullptr), PERIPHON_OK);
  EXPECT_LT(error_db(read_sound(out), wave), -60);
  const std::string coded = folder / "c.opus";
  options.max_order = 2;
  ASSERT_EQ(periphon_encode_file(&source, coded.c_str(), &options, nullptr, nullptr), PERIPHON_OK);
  EXPECT_EQ(periphon::inspect(coded).links[0].order, 2);
}

class Chain : public LiveFixture {
 protected:
  Chain() {
    int serial = 0;
    for (const size_t count : {4, 36, 18, 2, 6}) {
      Audio audio = tones(count, frames);
      for (Signal& channel : audio) channel = sum({channel}, {noise(frames, ++serial, 0.1F)})[0];
      OpusStream stream = encode_streams(audio, count == 2 ? 1 : 0);
      if (count == 2) {
        stream.family = 0;
        stream.table = "";
      }
      links.push_back(ogg_file(stream, {.serial = serial}));
    }
  }

  /// Away from the joins, where one link rings on into the next.
  void expect_as_alone(const Audio& whole, const periphon::RenderOptions& options,
                       size_t margin = 1500) {
    for (size_t link = 0; link < links.size(); ++link) {
      const Audio alone = rendered_as(save("link.opus", links[link]), options, facing(30).head);
      EXPECT_LT(error_db(slice(whole, link * frames + margin, frames - 2 * margin),
                         slice(alone, margin, frames - 2 * margin)),
                -80)
          << "link " << link << ", target " << static_cast<int>(options.target);
    }
  }

  static constexpr size_t frames = 9600;
  Words links;
};

TEST_F(Chain, EachLinkSoundsAsItDoesAloneOnEveryOutput) {
  const std::string file = save("chain.opus", concatenated(links));
  for (const Target target :
       {Target::binaural, Target::loudspeakers, Target::stereo, Target::mono}) {
    auto options = offline(target);
    options.loudspeakers = "9+10+3";
    expect_as_alone(rendered_as(file, options, facing(30).head), options);
  }
  auto options = offline();
  options.max_order = 2;
  expect_as_alone(rendered_as(file, options, facing(30).head), options);
  options.max_order.reset();
  options.upmix = true;
  expect_as_alone(rendered_as(file, options, facing(30).head), options, 4000);
}

TEST_F(Chain, SoDoesEachItemOfAPlaylistAndEachLinkInAPlayer) {
  auto options = offline();
  options.head = facing(30).head;
  periphon::Player chained(save("chain.opus", concatenated(links)), options);
  periphon::Player listed(save("0.opus", links[0]), options);
  for (size_t link = 1; link < links.size(); ++link)
    listed.insert(link, save(std::to_string(link) + ".opus", links[link]));
  for (periphon::Player* player : {&chained, &listed}) {
    player->play();
    expect_as_alone(slice(Tape(*player).pull(6 * frames), 48, 5 * frames), options);
  }
}

TEST_F(Chain, NothingIsLostAtAJoin) {
  const Audio whole =
      rendered(save("chain.opus", links[0] + links[1] + links[0]), Target::binaural);
  const Audio field = field_of(save("chain.opus", links[0] + links[1] + links[0]));
  Audio low = channels(field, 0, 4);
  Audio high = field;
  for (Signal& channel : low) std::fill_n(&channel[frames], frames, 0.0F);
  for (Signal& channel : high) {
    std::fill_n(channel.begin(), frames, 0.0F);
    std::fill_n(&channel[2 * frames], frames, 0.0F);
  }
  EXPECT_LT(error_db(whole, sum(rendered(save("low.wav", low), Target::binaural),
                                rendered(save("high.wav", high), Target::binaural))),
            -110);
}

TEST_F(Chain, APipeSaysThatItPadsALowerOrder) {
  rendered(piped(links[1] + links[0]), Target::binaural);
  EXPECT_THAT(notices(), Contains(HasSubstr("lower order than the first")));
}

}  // namespace
