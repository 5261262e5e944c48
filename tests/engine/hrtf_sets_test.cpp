#include "support/hrtf_sets.hpp"

#include "support/pulling.hpp"

namespace {

using namespace support;
using periphon::BinauralMethod;
using periphon::RenderFileOptions;
using periphon::Target;

/// Each test has an empty cache of its own.
class HrtfSets : public Fixture {
 protected:
  HrtfSets() { setenv("XDG_CACHE_HOME", (folder / "cache").c_str(), 1); }
  ~HrtfSets() override { setenv("XDG_CACHE_HOME", usual_cache.c_str(), 1); }

  RenderFileOptions through(const SofaFile& set, BinauralMethod method = BinauralMethod::magls) {
    set.write(folder / "set.sofa");
    RenderFileOptions options;
    options.hrtf.sofa = folder / "set.sofa";
    options.hrtf.method = method;
    return options;
  }

  Audio hear(const Audio& field, const RenderFileOptions& options = {}, int sample_rate = rate) {
    return rendered(save("in.wav", field, sample_rate), Target::binaural, options);
  }

  std::vector<std::filesystem::path> cached_files() const {
    std::error_code none_yet;
    return {std::filesystem::directory_iterator(folder / "cache/periphon", none_yet), {}};
  }

  /// The mean gain in dB of both ears, over directions and octaves.
  double loudness(size_t order, const RenderFileOptions& options, int sample_rate,
                  const std::vector<Direction>& from) {
    Audio field((order + 1) * (order + 1));
    for (const Direction& d : from) {
      const Audio slot = plane_wave(impulse(2048, 1024), order, d);
      for (size_t acn = 0; acn < field.size(); ++acn)
        field[acn].insert(field[acn].end(), slot[acn].begin(), slot[acn].end());
    }
    const Audio ears = hear(field, options, sample_rate);
    double power = 0;
    for (size_t index = 0; index < 2 * from.size(); ++index) {
      const Signal response = slice(ears[index % 2], index / 2 * 2048, 2048);
      for (int third = 0; third < 18; ++third)
        power +=
            std::pow(1024 * amplitude_at(response, 200 * std::exp2(third / 3.0), sample_rate), 2);
    }
    return 10 * std::log10(power / (36.0 * from.size()));
  }

  static std::vector<Direction> all_around() {
    std::vector<Direction> directions;
    for (const Direction& position : toy_head().positions)
      directions.push_back(direction(position[0], position[1]));
    return directions;
  }

  const std::string usual_cache =
      std::getenv("XDG_CACHE_HOME") != nullptr ? std::getenv("XDG_CACHE_HOME") : "";
  const Audio scene = plane_wave(noise(4800, 1), 2, direction(60, 20));
};

TEST_F(HrtfSets, OneHeadStoredInEveryWaySoundsTheSame) {
  const SofaFile plain = toy_head();
  const Audio wanted = hear(scene, through(plain));
  EXPECT_GT(level_db(wanted[0]), level_db(wanted[1]) + 8);
  SofaFile cartesian = plain;
  cartesian.position_type = "cartesian";
  for (Direction& position : cartesian.positions) position = direction(position[0], position[1]);
  SofaFile delayed = plain;
  for (Signal& response : delayed.responses) {
    delayed.delays.push_back(peak_index(response));
    std::swap(response[0], response[peak_index(response)]);
  }
  SofaFile swapped = delayed;
  for (size_t i = 0; i < swapped.responses.size(); i += 2) {
    std::swap(swapped.responses[i], swapped.responses[i + 1]);
    std::swap(swapped.delays[i], swapped.delays[i + 1]);
  }
  SofaFile single_precision = delayed;
  single_precision.stored_as_float = "Data.Delay";
  SofaFile two_distances = plain;
  for (const Direction& position : plain.positions) {
    two_distances.positions.push_back({position[0], position[1], 0.3});
    two_distances.responses.insert(two_distances.responses.end(), 2, noise(128, 1));
  }
  for (const SofaFile& set : {cartesian, delayed, swapped, single_precision, two_distances})
    EXPECT_LT(error_db(hear(scene, through(set)), wanted), -60);
  EXPECT_THAT(notices(), Contains(HasSubstr("at 2.00 m")));
}

TEST_F(HrtfSets, SetsThatLibmysofaMisreadsOrRefusesSoundTheSameToo) {
  const Audio wanted = hear(scene, through(toy_head()));
  std::vector<SofaFile> sets(7, toy_head());
  sets[0].string_attributes = true;
  sets[1].shuffled = false;
  sets[2].by_emitter = "MREN";
  sets[3].by_emitter = "MRNE";
  sets[4].spectrum_sign = sets[5].spectrum_sign = -1;
  sets[6].spectrum_sign = 1;  // As Mesh2HRTF writes them.
  sets[5].spectrum_origin = sets[6].spectrum_origin = 40;
  for (size_t index = 0; index < sets.size(); ++index)
    EXPECT_LT(error_db(hear(scene, through(sets[index])), wanted), -60) << index;
}

TEST_F(HrtfSets, AHeadphoneMeasurementAndANewerHdf5AreRefusedByName) {
  SofaFile set = toy_head();
  set.conventions = "SimpleHeadphoneIR";
  const RenderFileOptions options = through(set);
  EXPECT_REFUSED(hear(scene, options), periphon::InputError, "measures headphones");
  std::string bytes = read_file(options.hrtf.sofa);
  bytes[8] = 9;
  write_file(options.hrtf.sofa, bytes);
  EXPECT_REFUSED(hear(scene, options), periphon::InputError, "newer version of the HDF5");
  write_file(options.hrtf.sofa, bytes.substr(0, bytes.size() / 2));
  EXPECT_REFUSED(hear(scene, options), periphon::InputError, "damaged");
}

TEST_F(HrtfSets, ASparseSetIsHeardAsVirtualLoudspeakers) {
  for (const auto& azimuths : std::vector<std::vector<double>>{{0, 90, 180, 270},
                                                               {0, 45, 90, 135, 180, 225, 270, 315},
                                                               {30, -30, 0, 110, -110},
                                                               {30, -30}}) {
    std::vector<Direction> positions;
    for (const double azimuth : azimuths) positions.push_back({azimuth, 0, 2});
    const RenderFileOptions options = through(toy_head_at(positions), BinauralMethod::optimised);
    for (const size_t order : {1, 3}) {
      for (const double side : {1, -1}) {
        const Audio ears =
            hear(plane_wave(noise(4800, 1), order, direction(side * 70, 10)), options);
        EXPECT_GT(side * (level_db(ears[0]) - level_db(ears[1])), azimuths.size() > 4 ? 5 : 2)
            << azimuths.size() << order;
        EXPECT_THAT(notices(), Contains(HasSubstr("virtual loudspeakers")));
      }
      EXPECT_NEAR(loudness(order, options, rate, all_around()), 0, 1) << azimuths.size() << order;
    }
  }
}

TEST_F(HrtfSets, ARoomsLoudspeakersAreAllKeptWhateverTheirDistance) {
  SofaFile set = toy_head_at({{30, 0, 2}, {-30, 0, 2}, {0, 0, 2}, {110, 0, 2}, {-110, 0, 2}}, 512);
  set.by_emitter = "MREN";
  const Audio wanted = hear(scene, through(set));
  for (size_t plane = 0; plane < 6; ++plane) {
    set.positions[plane / 2][2] = 3;
    std::rotate(set.responses[plane].rbegin(), set.responses[plane].rbegin() + 140,
                set.responses[plane].rend());
  }
  EXPECT_LT(error_db(hear(scene, through(set)), wanted), -80);
}

TEST_F(HrtfSets, TheOptimiserBeatsMaglsAlsoWhereItDidNotLook) {
  const auto report = periphon::report_on_hrtf({}, {1, 3});
  ASSERT_EQ(report.rows.size(), 4);
  for (size_t row = 0; row < 4; row += 2) {
    const auto& magls = report.rows[row];
    const auto& ours = report.rows[row + 1];
    EXPECT_LT(ours.spectrum_db, 0.92 * magls.spectrum_db);
    EXPECT_LT(ours.ild_db, 0.92 * magls.ild_db);
    EXPECT_LT(ours.left_out_spectrum_db, 0.92 * magls.left_out_spectrum_db.value_or(0));
    EXPECT_LT(ours.coherence, magls.coherence / 3);
  }
}

TEST_F(HrtfSets, LoudnessHoldsAcrossOrdersSetsAndRatesAndBelowTheGrid) {
  RenderFileOptions toy = through(toy_head(), BinauralMethod::optimised);
  std::vector<double> levels{loudness(3, toy, rate, all_around()),
                             loudness(1, {}, 96000, all_around()),
                             loudness(2, {}, 22050, all_around())};
  for (const size_t order : {1, 3, 5}) {
    levels.push_back(loudness(order, {}, rate, all_around()));
    EXPECT_NEAR(loudness(order, {}, rate, {direction(0, -90)}), levels.back(), 6) << order;
  }
  EXPECT_LT(*std::max_element(levels.begin(), levels.end()) -
                *std::min_element(levels.begin(), levels.end()),
            1)
      << testing::PrintToString(levels);
}

TEST_F(HrtfSets, TheCacheNeverChangesTheSamples) {
  RenderFileOptions options = through(toy_head(128, 7), BinauralMethod::optimised);
  const Audio cold = hear(scene, options);
  ASSERT_EQ(cached_files().size(), 1);
  const auto file = cached_files()[0];
  const std::string good = read_file(file);
  const auto written = std::filesystem::last_write_time(file);
  EXPECT_EQ(hear(scene, options), cold);
  EXPECT_THAT(notices(), Contains(HasSubstr("reduced from order 2")));
  EXPECT_EQ(std::filesystem::last_write_time(file), written);
  for (const std::string& damaged :
       {good.substr(0, good.size() / 2), good.substr(0, 999) + "oops" + good.substr(1003),
        std::string()}) {
    write_file(file, damaged);
    EXPECT_EQ(hear(scene, options), cold);
    EXPECT_EQ(read_file(file), good);
  }
  setenv("XDG_CACHE_HOME", "/dev/null/nowhere", 1);
  EXPECT_EQ(hear(scene, options), cold);
  setenv("XDG_CACHE_HOME", (folder / "cache").c_str(), 1);
  EXPECT_NE(hear(scene, through(toy_head(128, 8), BinauralMethod::optimised)), cold)
      << "the same path, other content";
}

TEST_F(HrtfSets, PlayStartsOnMaglsAndFadesToTheOptimisedFilters) {
  const std::string file = save("hum.wav", plane_wave(tone(250, 4800), 3, direction(60, 0)));
  periphon::PlayerOptions options;
  options.hrtf.sofa = PERIPHON_KEMAR;  // As a file, it has no filters built in.
  periphon::Player player(file, options);
  EXPECT_EQ(cached_files().size(), 1);
  player.set_loop(true);
  player.play();
  Tape tape(player);
  ASSERT_TRUE(eventually(
      [&] {
        tape.pull(48);
        return cached_files().size() == 2 &&
               cached_files()[0].extension() == cached_files()[1].extension();
      },
      60));
  const Audio wanted = rendered(file, Target::binaural, {{.hrtf = options.hrtf}});
  EXPECT_TRUE(eventually([&] {
    return std::abs(level_db(tape.pull(192)[1]) - level_db(slice(wanted[1], 1920, 192))) < 1e-4;
  }));
  EXPECT_LT(worst_click(slice(tape.all()[1], 1000, tape.all()[1].size() - 1000)), 5e-4);
}

TEST_F(HrtfSets, ARoomKeepsItsTimingDecayAndLevel) {
  SofaFile room = toy_head(24000, 40);
  for (size_t plane = 0; plane < room.responses.size(); ++plane) {
    const Signal tail = noise(24000, plane, 0.05F);
    for (size_t i = 600; i < 24000; ++i)
      room.responses[plane][i] = tail[i] * std::pow(10, -1.5 * i / 24000);
  }
  const double direct_db = 10 * std::log10(1 + 0.49 / 3);
  for (const int sample_rate : {48000, 44100}) {
    for (const size_t order : {1, 3}) {
      // Only the mean over directions is kept, so take a few.
      double early = 0;
      double late = 0;
      for (const double azimuth : {0, 70, 160, -100}) {
        const Signal ear =
            hear(plane_wave(impulse(26000, 1000), order, direction(azimuth, azimuth / 4)),
                 through(room), sample_rate)[0];
        EXPECT_NEAR(peak_index(ear), 1000, 14);
        early +=
            std::pow(10, level_db(slice(ear, 1000 + sample_rate / 20, sample_rate / 10)) / 10) / 4;
        late +=
            std::pow(10, level_db(slice(ear, 1000 + sample_rate * 7 / 20, sample_rate / 10)) / 10) /
            4;
      }
      EXPECT_NEAR(10 * std::log10(early / late), 18, 1);
      EXPECT_NEAR(10 * std::log10(early * sample_rate / rate),
                  level_db(slice(room.responses[0], 2440, 4800)) - 6.02 - direct_db, 1.5)
          << order;
    }
  }
  periphon::Renderer renderer({.order = 1}, through(room),
                              periphon::Renderer::Frames::whole_blocks);
  EXPECT_EQ(renderer.latency_frames(), 48);
}

TEST_F(HrtfSets, AHeadphoneFilterColoursFieldAndPairAndKeepsThemInTime) {
  const Audio with_pair =
      joined(plane_wave(tone(500, 4800), 1, direction(60, 0)), {tone(700, 4800), tone(900, 4800)});
  RenderFileOptions options = through(toy_head());
  const Audio plain = hear(with_pair, options);
  for (const int filter_rate : {48000, 96000}) {
    Audio filter{impulse(400, 100), impulse(400, 100)};
    filter[1][100] = -0.25;
    options.hrtf.headphone_filter = save("phones.wav", filter, filter_rate);
    Audio got = slice(hear(with_pair, options), 500, 3000);
    for (size_t i = 0; i < 6000; ++i) got[i % 2][i / 2] *= i % 2 == 0 ? 2 : -4;
    EXPECT_LT(error_db(got, slice(plain, 500, 3000)), -45) << filter_rate;
  }
  options.hrtf.headphone_filter = save("phones.wav", tones(4, 99));
  EXPECT_REFUSED(hear(with_pair, options), periphon::InputError, "not a headphone filter");
}

TEST_F(HrtfSets, ATwoSecondRoomTooLargeForLibmysofaPlaysToItsEnd) {
  SofaFile room = toy_head(96000, 24);
  for (size_t plane = 0; plane < room.responses.size(); ++plane) {
    const Signal tail = noise(95000, plane, 0.002F);
    std::copy(tail.begin(), tail.end(), &room.responses[plane][1000]);
  }
  const Signal ear = hear(plane_wave(impulse(110000, 1000), 1, direction(0, 0)), through(room))[0];
  EXPECT_NEAR(level_db(slice(ear, 90000, 5000)), level_db(slice(ear, 5000, 5000)), 1);
  EXPECT_LT(level_db(slice(ear, 99000, 5000)), -140);
  EXPECT_THAT(notices(), testing::Not(Contains(HasSubstr("are cut"))));
  std::filesystem::resize_file(folder / "set.sofa", 5000);
  EXPECT_REFUSED(periphon::report_on_hrtf(folder / "set.sofa", {1}), periphon::InputError,
                 "damaged");
}

}  // namespace
