#include <random>
#include <sstream>

#include "support/iamf_files.hpp"
#include "support/pulling.hpp"

// IAMF's scenes, codecs, trims, containers and damage.
namespace {

using namespace support;
using periphon::InputError;
using periphon::Target;

class Iamf : public Fixture {
 protected:
  static std::string first_order(const std::string& codec = iamf::pcm_codec()) {
    return iamf::header() + codec + iamf::scene(1, 4) + iamf::mix(42, {{1}});
  }
  std::string bare(const std::string& descriptors, const Words& units) const {
    return save("a.iamf", descriptors + concatenated(units));
  }
  /// The packets that FFmpeg makes of it, and the file that holds them.
  std::pair<Words, std::string> encoded(const Audio& audio, const Words& options,
                                        const std::string& name) const {
    const std::string file = ffmpeg(Words{"-i", save("plain.wav", audio)} + options, name);
    const Words copy{"-i", file, "-map", "0:a", "-c", "copy", "-f"};
    const std::string data = read_file(ffmpeg(copy + Words{"data"}, name + ".data"));
    std::istringstream lines(read_file(ffmpeg(copy + Words{"framecrc"}, name + ".sizes")));
    Words packets;
    size_t at = 0;
    for (std::string line; std::getline(lines, line);) {
      if (line.starts_with('#')) continue;
      for (int column = 0; column < 4; ++column) line.erase(0, line.find(',') + 1);
      packets.push_back(data.substr(at, std::stoul(line)));
      at += packets.back().size();
    }
    return {packets, file};
  }
  static periphon::Input piped(const std::string& bytes) {
    return periphon::ReadCallbacks{[bytes](uint64_t offset, std::span<uint8_t> out) {
                                     return offset < bytes.size()
                                                ? bytes.copy(reinterpret_cast<char*>(out.data()),
                                                             out.size(), offset)
                                                : 0;
                                   },
                                   std::nullopt};
  }

  const Audio field = plane_wave(noise(4 * iamf::unit_frames, 1), 1, direction(60, 20));
  const Words units = iamf::units_of(iamf::pcm_substreams(field));
  const Audio long_field = plane_wave(noise(200 * iamf::unit_frames, 2), 1, direction(-100, 40));
  const Words long_units = iamf::units_of(iamf::pcm_substreams(long_field));
};

TEST_F(Iamf, MonoModeMapsComponentsToPlacesInTheListOfSubstreams) {
  const std::vector<unsigned> ids{400, 7, 2};
  const std::string descriptors =
      iamf::header() + iamf::pcm_codec() +
      iamf::element(1, 1, ids, iamf::bytes({0, 0, 4, 3, 1, 2, 255, 0})) + iamf::mix(42, {{1}});
  // The frames need not come in the list's order.
  const Words coded =
      iamf::units_of(iamf::pcm_substreams({field[0], field[3], field[1]}), {}, {7, 400, 2});
  EXPECT_LT(error_db(field_of(strictly(bare(descriptors, coded))),
                     {field[0], field[1], Signal(field[0].size()), field[3]}),
            -120);
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(Iamf, ProjectionIsABigEndianMatrixByColumnsThatNeedNotBeSquare) {
  const Audio coded = tones(5, 2 * iamf::unit_frames);
  std::string config = iamf::bytes({0, 1, 9, 3, 2});
  Audio wanted(9, Signal(coded[0].size()));
  std::mt19937 random(3);
  for (const Signal& column : coded) {
    for (Signal& row : wanted) {
      const auto q15 = static_cast<int16_t>(random());
      config += big(q15, 2);
      for (size_t frame = 0; frame < row.size(); ++frame) row[frame] += column[frame] * q15 / 32768;
    }
  }
  const std::string descriptors = iamf::header() + iamf::pcm_codec() +
                                  iamf::element(1, 1, {0, 1, 2}, config) + iamf::mix(42, {{1}});
  EXPECT_LT(
      error_db(field_of(bare(descriptors, iamf::units_of(iamf::pcm_substreams(coded, 2)))), wanted),
      -120);
}

TEST_F(Iamf, PcmHasThreeWidthsTwoByteOrdersAndItsOwnRate) {
  for (const unsigned bits : {16, 24, 32}) {
    for (const unsigned little_endian : {0, 1}) {
      std::vector<Words> substreams;
      for (const Signal& channel : field) {
        std::string& frame = substreams.emplace_back(1).front();
        for (const float sample : channel)
          frame += (little_endian != 0 ? little : big)(std::llround(std::ldexp(sample, bits - 1)),
                                                       bits / 8);
      }
      const std::string config = iamf::bytes({little_endian, bits}) + big(44100, 4);
      const std::string file = bare(first_order(iamf::codec("ipcm", field[0].size(), config)),
                                    iamf::units_of(substreams));
      EXPECT_LT(error_db(field_of(file), field), bits == 16 ? -70 : -115) << bits;
      EXPECT_EQ(periphon::inspect(file).sample_rate_hz, 44100);
    }
  }
}

TEST_F(Iamf, OpusIsWhatLibopusDecodesAndIsTrimmedOnceHoweverThatIsStated) {
  const Audio audio = joined(plane_wave(noise(10000, 1), 1, direction(60, 20)), tones(2, 10000));
  std::vector<Words> substreams;
  Audio wanted;
  size_t pre_skip = 0;
  for (size_t first = 0; first < 5; ++first) {
    const OpusStream stream =
        encode_streams(channels(audio, first, first < 4 ? 1 : 2), first < 4 ? 0 : 1);
    substreams.push_back(stream.packets);
    wanted = joined(wanted, decode_coded_channels(stream));
    pre_skip = stream.pre_skip;
  }
  const std::string descriptors = iamf::header() + iamf::opus_codec(pre_skip) + iamf::scene(1, 4) +
                                  iamf::layered(2, 4, {{1, 1, 1}}) + iamf::mix(42, {{1}, {2, 0}});
  const size_t padding = substreams[0].size() * 960 - pre_skip - 10000;
  for (const size_t start_trim : {pre_skip, size_t{0}}) {
    const Words coded = iamf::units_of(substreams, {start_trim, padding, 960});
    EXPECT_LT(error_db(field_of(strictly(bare(descriptors, coded))), wanted), -120);
    Mp4Track track = iamf::track(descriptors, coded, 960);
    EXPECT_LT(error_db(field_of(strictly(save("a.mp4", mp4_file({track})))), wanted), -120);
    track.durations.back() -= padding;
    for (const size_t duration : {0, 10000}) {
      track.edits = {{duration, pre_skip}};
      EXPECT_LT(error_db(field_of(strictly(save("a.mp4", mp4_file({track})))), wanted), -120);
    }
  }
  periphon::RenderFileOptions options;
  options.max_order = 0;
  options.decode_threads = 2;
  EXPECT_LT(error_db(rendered(folder / "a.iamf", Target::field, options),
                     {wanted[0], wanted[4], wanted[5]}),
            -120);
}

TEST_F(Iamf, FlacAndAacTakeTheirChannelsFromTheElement) {
  const Audio audio = as_16_bit(tones(3, 5 * 1024));
  const std::string rest =
      iamf::layered(1, 0, {{15, 2, 1, iamf::bytes({7})}}) + iamf::mix(42, {{1}});
  const Words flac{"-c:a", "flac", "-sample_fmt", "s16", "-frame_size", "1024"};
  const auto [pair, pair_file] = encoded(channels(audio, 0, 2), flac, "pair.flac");
  const std::string stream_info = iamf::bytes({128, 0, 0, 34}) + read_file(pair_file).substr(8, 34);
  const Words lossless = iamf::units_of({pair, encoded({audio[2]}, flac, "centre.flac").first});
  EXPECT_EQ(decoded(strictly(
                bare(iamf::header() + iamf::codec("fLaC", 1024, stream_info) + rest, lossless))),
            audio);

  const Words aac{"-c:a", "aac", "-b:a", "128k", "-aac_pns", "0"};
  const auto [front, front_file] = encoded(channels(audio, 0, 2), aac, "pair.m4a");
  const auto [centre, centre_file] = encoded({audio[2]}, aac, "centre.m4a");
  const std::string config =
      iamf::bytes({4, 17, 0x40, 0x15}) + std::string(11, '\0') + iamf::bytes({5, 2, 0x11, 0x90});
  const std::string file = bare(iamf::header() + iamf::codec("mp4a", 1024, config) + rest,
                                iamf::units_of({front, centre}, {1024, 0, 1024}));
  const Audio wanted = joined(ffmpeg_decode(front_file), ffmpeg_decode(centre_file));
  EXPECT_LT(error_db(decoded(strictly(file)), wanted), -100);
  EXPECT_LT(error_db(decoded(range_of(file, 3000, 1000)), slice(wanted, 3000, 1000)), -100);
}

TEST_F(Iamf, TrimsCanSwallowWholeFrames) {
  for (const auto [start, end] : {std::pair<size_t, size_t>{1, 0}, {480, 479}, {3001, 480}}) {
    const Words coded = iamf::units_of(iamf::pcm_substreams(long_field), {start, end});
    const Audio wanted = slice(long_field, start, long_field[0].size() - start - end);
    Mp4Track with_edit = iamf::track(first_order(), coded);
    with_edit.edits = {{wanted[0].size(), start}};
    for (const std::string& bytes : {first_order() + concatenated(coded), mp4_file({with_edit}),
                                     mp4_file({iamf::track(first_order(), coded)})}) {
      const std::string file = save("file", bytes);
      EXPECT_EQ(periphon::inspect(file).frames, wanted[0].size());
      EXPECT_LT(error_db(field_of(strictly(file)), wanted), -120) << start;
      for (const size_t first : {1, 1919, 64 * 480, 80001})
        EXPECT_LT(error_db(field_of(range_of(file, first, 700)), slice(wanted, first, 700)), -120);
    }
  }
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(Iamf, AnMp4WhoseFirstDurationsAreShortLosesNothing) {
  Mp4Track track = iamf::track(first_order(), long_units);
  track.durations[0] = 1;
  track.durations[1] = iamf::unit_frames - 1;
  const std::string file = save("a.mp4", mp4_file({pcm_track(tones(2, 1000)), track}));
  EXPECT_LT(error_db(field_of(strictly(file)), long_field), -120);
  EXPECT_LT(error_db(field_of(range_of(file, 50000, 700)), slice(long_field, 50000, 700)), -120);
}

TEST_F(Iamf, FragmentsPlayFromAFileAndAsTheyArrive) {
  const Words coded = iamf::units_of(iamf::pcm_substreams(long_field), {1000, 77});
  std::string file = mp4_file(
      {iamf::track(first_order(), {})}, true, false,
      box("mvex", box("trex", big(0, 4) + big(1, 4) + big(1, 4) + big(480, 4) + big(0, 8))));
  file.erase(file.rfind("mdat") - 4);
  for (const std::string& unit : coded) {
    const auto moof = [&](size_t offset) {
      return box("moof", box("traf", box("tfhd", big(0x20000, 4) + big(1, 4)) +
                                         box("trun", big(0x201, 4) + big(1, 4) + big(offset, 4) +
                                                         big(unit.size(), 4))));
    };
    file += moof(moof(0).size() + 8) + box("mdat", unit);
  }
  const Audio wanted = slice(long_field, 1000, long_field[0].size() - 1077);
  EXPECT_LT(error_db(field_of(strictly(save("a.mp4", file))), wanted), -120);
  periphon::Player player(strictly(piped(file)), offline(Target::field));
  EXPECT_FALSE(player.info(0).frames);
  player.play();
  Tape tape(player);
  EXPECT_LT(error_db(tape.pull(wanted[0].size()), wanted), -120);
  EXPECT_EQ(tape.pull(999), Audio(4, Signal(999)));
  EXPECT_LT(error_db(field_of(piped(first_order() + concatenated(coded))), wanted), -120);
}

TEST_F(Iamf, WhatItDoesNotNeedIsSkipped) {
  const std::string redundant =
      iamf::obu(31, "iamf" + iamf::bytes({2, 2}), 4) + iamf::obu(1, "junk", 4);
  Words padded = long_units;
  for (size_t unit = 0; unit < padded.size(); ++unit) {
    padded[unit] = iamf::obu(4, "") + iamf::block(77, "unknown") + padded[unit] +
                   iamf::obu(5, iamf::leb(99) + "other");
    if (unit % 70 == 5)
      padded[unit] =
          redundant + iamf::obu(27, iamf::leb(200) + std::string(300, 'x'), 1) + padded[unit];
  }
  const std::string file =
      bare(iamf::header() + iamf::obu(24, "later") + first_order().substr(8), padded);
  EXPECT_LT(error_db(field_of(strictly(file)), long_field), -120);
  EXPECT_LT(error_db(field_of(range_of(file, 90000, 700)), slice(long_field, 90000, 700)), -120);
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(Iamf, TheSequenceHeaderCanBeRepeatedAndExtended) {
  const std::string redundant = iamf::obu(31, "iamf" + iamf::bytes({2, 2}), 4);
  const std::string extended =
      iamf::obu(31, iamf::leb(40) + std::string(40, 'x') + "iamf" + iamf::bytes({2, 2}), 1);
  for (const std::string& descriptors :
       {redundant + first_order(), extended + first_order().substr(8)})
    EXPECT_LT(error_db(field_of(strictly(bare(descriptors, units))), field), -120);
}

TEST_F(Iamf, LayersFromAnUnknownOneOnAreNotRead) {
  const std::string layers = iamf::bytes({0, 3 << 5, 1 << 4, 1, 1, 12 << 4});
  const std::string descriptors = iamf::header() + iamf::pcm_codec() +
                                  iamf::element(1, 0, {0, 1, 2}, layers) + iamf::mix(42, {{1}});
  EXPECT_LT(error_db(decoded(bare(descriptors, iamf::units_of(iamf::pcm_substreams(field, 1)))),
                     channels(field, 0, 2)),
            -120);
}

TEST_F(Iamf, ASecondSampleDescriptionIsReportedIfItDiffers) {
  Mp4Track track = iamf::track(first_order(), units);
  track.second_entry_children = track.children;
  EXPECT_LT(error_db(field_of(strictly(save("a.mp4", mp4_file({track})))), field), -120);
  track.second_entry_children = iamf::track(first_order(iamf::opus_codec(312)), units).children;
  field_of(save("a.mp4", mp4_file({track})));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("has several sample descriptions")));
}

TEST_F(Iamf, AWrongFrameSizeAndAShortLastFrameArePlayedAsTheyAre) {
  EXPECT_LT(error_db(field_of(bare(first_order(iamf::pcm_codec(0)), units)), field), -120);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("declares frames of 0 samples, and has 480")));
  auto substreams = iamf::pcm_substreams(field);
  for (Words& frames : substreams) frames.back().resize(4 * 100);
  EXPECT_LT(
      error_db(field_of(bare(first_order(), iamf::units_of(substreams))), slice(field, 0, 1540)),
      -120);
}

TEST_F(Iamf, SequencesFollowOneAnother) {
  const Audio second = plane_wave(noise(960, 5), 2, direction(-30, 0));
  const std::string file =
      save("a.iamf",
           first_order() + concatenated(iamf::units_of(iamf::pcm_substreams(field), {10, 20})) +
               iamf::header() + iamf::pcm_codec() + iamf::scene(5, 9) + iamf::mix(6, {{5}}) +
               concatenated(iamf::units_of(iamf::pcm_substreams(second))));
  const Audio heard = field_of(strictly(file));
  ASSERT_EQ(heard[0].size(), 1890 + 960);
  EXPECT_LT(error_db(slice(channels(heard, 0, 4), 0, 1890), slice(field, 10, 1890)), -120);
  EXPECT_LT(error_db(slice(heard, 1890, 960), second), -120);
  EXPECT_LT(error_db(field_of(range_of(file, 2000, 100)), slice(second, 110, 100)), -120);
}

TEST_F(Iamf, DamageIsConcealedAndWhatFollowsKeepsItsTime) {
  for (const std::string& damage :
       {std::string(9000, '\0'), std::string(9000, '\xFF'), std::string(9000, '\x33')}) {
    std::string bytes = first_order() + concatenated(long_units);
    bytes.replace(200000, damage.size(), damage);
    const std::string file = save("a.iamf", bytes);
    const Audio heard = field_of(file);
    EXPECT_THAT(notices(), Contains(HasSubstr("damaged or missing at 0.2")));
    ASSERT_EQ(heard[0].size(), long_field[0].size());
    EXPECT_LT(error_db(slice(heard, 0, 12000), slice(long_field, 0, 12000)), -120);
    EXPECT_LT(error_db(slice(heard, 14000, 80000), slice(long_field, 14000, 80000)), -120);
    EXPECT_LT(error_db(field_of(range_of(file, 14000, 700)), slice(long_field, 14000, 700)), -120);

    EXPECT_REFUSED(field_of(strictly(file)), InputError, "--strict");
  }
}

TEST_F(Iamf, OneLostUnitMovesNothing) {
  for (const size_t lost : {1, 2, 3, 4, 100}) {
    Words damaged = long_units;
    damaged[lost].assign(damaged[lost].size(), '\xFF');
    const std::string file = bare(first_order(), damaged);
    const Audio heard = field_of(file);
    ASSERT_EQ(heard[0].size(), long_field[0].size());
    const size_t after = (lost + 1) * iamf::unit_frames + 240;
    EXPECT_LT(error_db(slice(heard, after, 4000), slice(long_field, after, 4000)), -120) << lost;
    EXPECT_LT(error_db(field_of(range_of(file, after, 700)), slice(long_field, after, 700)), -120);
  }
}

TEST_F(Iamf, AFileThatIsCutShortPlaysThatFarOrSaysWhyNot) {
  const std::string whole = first_order() + concatenated(units);
  EXPECT_LT(error_db(field_of(save("a.iamf", whole.substr(0, whole.size() - 2500))),
                     slice(field, 0, 1440)),
            -120);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("cut short at 0.030 s")));
  for (size_t size = 6; size < first_order().size() + 20; ++size)
    EXPECT_REFUSED(field_of(save("a.iamf", whole.substr(0, size))), InputError, "a.iamf: ") << size;
}

TEST_F(Iamf, AnMp4ThatIsCutShortSaysWhereItsAudioEnds) {
  const std::string whole = mp4_file({iamf::track(first_order(), long_units)}, true);
  const std::string file = save("a.mp4", whole.substr(0, whole.size() - 150 * units[0].size() + 9));
  EXPECT_LT(error_db(field_of(file), slice(long_field, 0, 24000)), -120);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("cut short at 0.500 s")));
}

TEST_F(Iamf, BadDescriptorsAreRefusedByCause) {
  const std::string start = iamf::header() + iamf::pcm_codec();
  const std::string mix = iamf::mix(42, {{1}});
  const auto ids = iamf::ids_from(0, 4);
  for (const auto& bad : std::vector<std::pair<std::string, std::string>>{
           {iamf::header(3) + first_order().substr(8), "profile 3, from a later version"},
           {start + iamf::scene(1, 4), "no mix presentation"},
           {start + iamf::scene(2, 4) + mix, "audio element 1 is missing"},
           {iamf::header() + iamf::scene(1, 4) + mix, "codec configuration 0 is missing"},
           {first_order(iamf::codec("ec-3", 480, "")), "the codec 'ec-3'"},
           {first_order(iamf::pcm_codec(480, 1)), "sample rate of 1 Hz"},
           {start + iamf::scene(1, 6) + mix, "6 components"},
           {start + iamf::element(1, 1, ids, iamf::bytes({0, 0, 4, 4, 0, 1, 2, 4})) + mix,
            "substream 4 of 4"},
           {start + iamf::element(1, 1, {0, 1, 2, 2}, iamf::bytes({0, 0, 4, 4, 0, 1, 2, 3})) + mix,
            "substream 2 twice"},
           {start + iamf::element(1, 1, iamf::ids_from(0, 257), "") + mix, "the limit is 256"},
           {start + iamf::element(1, 2, ids, "") + mix, "needs objects"},
           {start + iamf::layered(1, 0, {{2, 4, 1}}) + mix, "where it needs 4 with 2"},
           {start + iamf::layered(1, 0, {{2, 4, 2}, {1, 1, 1}}) + mix,
            "stereo cannot follow one of 5.1"},
           {start + iamf::layered(1, 0, {{15, 4, 2, iamf::bytes({13})}}) + mix,
            "expanded layout 13"},
           {start + iamf::scene(1, 4) + iamf::mix(42, {{1, 2}}), "headphone mode 2"}}) {
    const std::string& descriptors = bad.first;
    const std::string& cause = bad.second;
    EXPECT_REFUSED(field_of(bare(descriptors, units)), InputError, cause);
    EXPECT_REFUSED(field_of(save("a.mp4", mp4_file({iamf::track(descriptors, units)}))), InputError,
                   cause);
  }
}

TEST_F(Iamf, RealFilesGiveWhatTheirManifestSays) {
  SKIP_WITHOUT_SAMPLES();
  struct Field {
    const char* name;
    size_t frames;
    double azimuth, elevation, level_db;
  };
  for (const Field& one : {Field{"order1-opus.iamf", 96000, 60, 20, -18.24},
                           {"order1-headlocked-flac.iamf", 24000, 90, 0, -19.74},
                           {"order3-lpcm24.mp4", 4790, 15, 60, -18.24},
                           {"order3-projection-coupled-opus.iamf", 48000, -160, -20, -18.24},
                           {"order3-headlocked-opus-fragmented.mp4", 48000, -70, 10, -18.24},
                           {"order1-opus-fragmented-no-edit.mp4", 24000, 30, -10, -18.24},
                           {"mp4ff-order3-stereo-opus.mp4", 48000, 0, 0, -58.9}}) {
    const Audio heard = field_of(strictly(sample(std::string("iamf/") + one.name)));
    EXPECT_EQ(heard[0].size(), one.frames) << one.name;
    EXPECT_LT(degrees_between(direction_of(heard), direction(one.azimuth, one.elevation)), 0.1)
        << one.name;
    EXPECT_NEAR(level_db(heard[0]), one.level_db, 0.05) << one.name;
  }
  const Audio layered = decoded(strictly(sample("iamf/scalable-3.1.2-5.1.2-7.1.4-flac.iamf")));
  Audio wanted;
  for (const double hz : {300, 410, 520, 60, 740, 850, 960, 1070, 1180, 1290, 1400, 1510})
    wanted.push_back(tone(hz, 19200, 0.1));
  EXPECT_LT(error_db(layered, wanted), -65);
}

}  // namespace
