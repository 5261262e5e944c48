#include <cmath>

#include "support/level_boxes.hpp"
#include "support/pulling.hpp"

namespace {

using namespace support;
using periphon::Target;

/// As ones and zeros.
std::string bit_text(uint64_t value, int width) {
  std::string text;
  while (width-- > 0) text += (value >> width & 1) != 0 ? '1' : '0';
  return text;
}
std::string bit_text(const std::string& bytes) {
  std::string text;
  for (const char byte : bytes) text += bit_text(static_cast<unsigned char>(byte), 8);
  return text;
}
std::string bytes_of_bits(std::string text) {
  text.resize((text.size() + 7) / 8 * 8, '0');
  std::string bytes;
  for (size_t at = 0; at < text.size(); at += 8)
    bytes += static_cast<char>(std::stoi(text.substr(at, 8), nullptr, 2));
  return bytes;
}

/// A fill element with a dynamic_range_info. Gains are in 24ths of a doubling, and a second one is
/// for all above 3 kHz.
std::string aac_gains(const std::vector<int>& steps, std::optional<int> reference_level = {}) {
  std::string payload =
      "1011"
      "0"
      "0";
  payload += steps.size() == 1 ? "0"
                               : "1"
                                 "0001"
                                 "0000" +
                                     bit_text(31, 8) + bit_text(255, 8);
  payload += reference_level ? "1" + bit_text(*reference_level, 7) + "0" : "0";
  for (const int step : steps) payload += (step < 0 ? "1" : "0") + bit_text(std::abs(step), 7);
  return "110" + bit_text(payload.size() / 8, 4) + payload;
}

class StoredDrc : public Fixture {
 protected:
  Audio with(const periphon::Input& input, const std::string& drc) {
    periphon::RenderFileOptions options;
    options.levels.drc = drc;
    return rendered(input, Target::decoded, options);
  }

  Audio by_ffmpeg(const std::string& file, const Words& options) {
    return read_sound(ffmpeg(options + Words{"-i", file, "-c:a", "pcm_f32le"},
                             "truth" + std::to_string(++files_) + ".wav"));
  }

  static Audio times(Audio audio, double gain) {
    for (Signal& channel : audio) {
      for (float& value : channel) value *= gain;
    }
    return audio;
  }

  /// The packets of FFmpeg's encoder, with these elements before or after their channels.
  Words aac_frames(const Audio& audio, const std::function<std::string(size_t)>& elements,
                   bool first = false, const Words& options = {}) {
    const std::string adts = read_file(
        ffmpeg(Words{"-i", save("in.wav", audio), "-aac_pns", "0", "-flags", "+bitexact"} + options,
               std::to_string(++files_) + ".aac"));
    Words frames;
    for (size_t at = 0; at < adts.size();) {
      const size_t size = std::stoi(bit_text(adts.substr(at, 7)).substr(30, 13), nullptr, 2);
      std::string text = bit_text(adts.substr(at, size));
      text.resize(text.rfind('1') + 1);
      text.insert(first ? 56 : text.size() - 3, elements(frames.size()));
      frames.push_back(bytes_of_bits(text.replace(30, 13, bit_text((text.size() + 7) / 8, 13))));
      at += size;
    }
    return frames;
  }

  std::string saved(const Words& frames, const std::string& name) {
    std::string all;
    for (const std::string& frame : frames) all += frame;
    return save(name, all);
  }

  /// Mono, with a dynrng of -6 dB and a compr of -12 dB.
  Words eac3_frames(const Signal& signal) {
    const std::string stream = read_file(ffmpeg(
        {"-i", save("in.wav", Audio{signal}), "-b:a", "96k"}, std::to_string(++files_) + ".eac3"));
    constexpr size_t frame_bytes = 384;
    Words frames;
    for (size_t at = 0; at < stream.size(); at += frame_bytes) {
      std::string text = bit_text(stream.substr(at, frame_bytes - 2));
      text.replace(87, 1,
                   "1"
                   "11100000")
          .replace(50, 1,
                   "1"
                   "11100000")
          .replace(21, 11, bit_text(frame_bytes / 2, 11));
      unsigned checksum = 0;
      for (const char bit : text.substr(16))
        checksum = (checksum << 1 & 0xFFFF) ^ ((checksum >> 15 == 1) != (bit == '1') ? 0x8005 : 0);
      frames.push_back(bytes_of_bits(text + bit_text(checksum, 16)));
    }
    return frames;
  }

  static Mp4Track stereo_aac(Words frames, const std::string& boxes) {
    for (std::string& frame : frames) frame.erase(0, 7);
    const std::string config =
        bytes({4, 17, 0x40, 0x15}) + std::string(11, '\0') + bytes({5, 2, 0x11, 0x90});
    return {.type = "mp4a",
            .channels = 2,
            .children = full_box("esds", 0, bytes({3, 22, 0, 0, 0}) + config) + boxes,
            .samples = frames,
            .durations = std::vector<size_t>(frames.size(), 1024)};
  }

  static auto steady(const std::string& element) {
    return [element](size_t) { return element; };
  }

  int files_ = 0;
};

TEST_F(StoredDrc, ARealAc3FileAgreesWithFfmpeg) {
  SKIP_WITHOUT_SAMPLES();
  const std::string file = sample("drc/ac3-stored-drc.mp4");
  const Audio ours = with(file, "stream");
  ASSERT_EQ(ours[0].size(), 13824);
  // Its last packet is damaged.
  const auto whole = [](const Audio& audio) { return slice(audio, 0, 12000); };
  EXPECT_LT(error_db(whole(ours), whole(by_ffmpeg(file, {"-drc_scale", "1"}))), -100);
  EXPECT_LT(error_db(whole(with(file, "")), whole(by_ffmpeg(file, {"-drc_scale", "0"}))), -100);
  EXPECT_LT(level_db(interleave(ours)), level_db(interleave(with(file, ""))) - 15);
  EXPECT_LT(
      error_db(whole(with(file, "stream-heavy")), whole(by_ffmpeg(file, {"-heavy_compr", "1"}))),
      -100);
}

TEST_F(StoredDrc, EAc3HasLightAndHeavyGains) {
  const std::string file = saved(eac3_frames(tone(440, 24000)), "a.eac3");
  const Audio plain = with(file, "");
  EXPECT_LT(error_db(with(file, "stream"), times(plain, 0.5)), -60);
  EXPECT_LT(error_db(with(file, "stream"), by_ffmpeg(file, {"-drc_scale", "1"})), -100);
  if (PERIPHON_LIBAVCODEC_MAJOR >= 62) {
    // It would apply the light gains instead.
    EXPECT_REFUSED(with(file, "stream-heavy"), periphon::UsageError, "FFmpeg 8 and later ignore");
    return;
  }
  EXPECT_LT(error_db(with(file, "stream-heavy"), times(plain, 0.25)), -60);
  EXPECT_LT(error_db(with(file, "stream-heavy"), by_ffmpeg(file, {"-heavy_compr", "1"})), -100);
}

TEST_F(StoredDrc, AacGetsItsGainsWhateverItsReferenceLevel) {
  const Audio noises{noise(12000, 1, 0.1F), noise(12000, 2, 0.1F)};
  for (const auto level : {std::optional<int>(), std::optional(124), std::optional(40)}) {
    for (const bool first : {false, true}) {
      const std::string file =
          saved(aac_frames(noises, steady(aac_gains({first ? 24 : -48}, level)), first), "a.aac");
      EXPECT_LT(error_db(with(file, "stream"), times(with(file, ""), first ? 2 : 0.25)), -80)
          << level.value_or(-1) << first;
    }
  }
  const std::string none = saved(aac_frames(noises, steady("")), "b.aac");
  EXPECT_LT(error_db(with(none, "stream"), with(none, "")), -80);
  EXPECT_REFUSED(with(none, "stream-heavy"), periphon::UsageError, "MPEG4_ancillary_data");
}

TEST_F(StoredDrc, EveryAacChannelKeepsItsPlaceAndChangesGainInTheSameFrame) {
  const Audio wave = plane_wave(noise(20480, 1, 0.1F), 3, direction(50, 20));
  for (const auto& [count, layout] :
       {std::pair{1, "mono"}, {4, "4.0"}, {4, "quad"}, {6, "5.1"}, {16, "hexadecagonal"}}) {
    const std::string adts =
        saved(aac_frames(channels(wave, 0, count),
                         [](size_t frame) { return frame < 10 ? "" : aac_gains({-24}, 92); }, false,
                         {"-af", std::string("channelmap=channel_layout=") + layout}),
              "a.aac");
    for (const std::string& file :
         {adts, ffmpeg({"-i", adts, "-c", "copy"}, layout + std::string(".mp4"))}) {
      const Audio plain = with(file, "");
      const Audio ours = with(file, "stream");
      EXPECT_LT(error_db(slice(ours, 0, 10240), slice(plain, 0, 10240)), -70) << file << layout;
      const Audio later = times(slice(plain, 11264, 9000), 0.5);
      EXPECT_LT(error_db(slice(ours, 11264, 9000), later), -70) << file << layout;
      EXPECT_LT(error_db(with(range_of(file, 11264, 9000), "stream"), later), -70)
          << file << layout;
    }
  }
}

TEST_F(StoredDrc, AacBandsHaveGainsOfTheirOwn) {
  const std::string file = saved(
      aac_frames({tone(500, 24000), tone(8000, 24000)}, steady(aac_gains({-24, -72}))), "a.aac");
  const Audio plain = slice(with(file, ""), 4800, 9600);
  EXPECT_LT(error_db(slice(with(file, "stream"), 4800, 9600),
                     joined(times({plain[0]}, 0.5), times({plain[1]}, 0.125))),
            -50);
}

TEST_F(StoredDrc, ASetUsesTheGainsThatItPointsToOrSaysWhyNot) {
  const Words frames = aac_frames(tones(2, 24000), steady(aac_gains({-24})));
  Mp4Track track = stereo_aac(
      frames, drcc({{8}}) + drcc({{8}}, 2) + drcc({{8}}, -1) + drci(1, 1, {1, 0}) +
                  drci(2, 2, {0, 0}) + drci(3, 4, {1, 1}, 0, 0, 2) + drci(4, 8, {1, 1}, 0, 0, -1));
  track.track_boxes = box("tref", box("adrc", big(2, 4) + big(9, 4)));
  const std::string file =
      save("a.mp4",
           mp4_file({track,
                     {.handler = "meta", .type = "unid", .samples = {"x"}, .durations = {1024}}}));
  const Audio plain = with(file, "");
  EXPECT_LT(error_db(with(file, "night"), joined(times({plain[0]}, 0.5), {plain[1]})), -80);
  EXPECT_LT(error_db(with(file, "2"), times(plain, 0.5)), -80);
  EXPECT_THAT(notices(), IsEmpty());
  const Audio computed = with(file, "3");
  EXPECT_THAT(
      notices(),
      ElementsAre(HasSubstr(
          "(AAC MPEG4_ancillary_data), but Periphon cannot read that format; they are computed")));
  EXPECT_EQ(with(file, "4"), computed);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("(MPEG-D uniDrcGain in track ID 2)")));
  EXPECT_GT(std::min(error_db(computed, plain), error_db(computed, times(plain, 0.5))), -25);
  EXPECT_THAT(run({PERIPHON_PROGRAM, "info", file}).out,
              testing::AllOf(HasSubstr("gains: stored (AAC dynamic_range_info)"),
                             HasSubstr("gains: computed"),
                             HasSubstr("ID 2 (adrc) holds stored gains in MPEG-D"),
                             HasSubstr("ID 9 (adrc) is referred to, but missing")));
}

TEST_F(StoredDrc, ACodecWithNoneIsLeftAloneWithANotice) {
  const Audio audio = tones(2, 4800);
  EXPECT_EQ(with(save("a.wav", audio), "stream"), audio);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("none are applied")));
}

TEST_F(StoredDrc, TheyAreSwitchedWhilePlayingWithoutAClick) {
  for (const std::string& file :
       {saved(eac3_frames(tone(100, 5 * rate)), "a.eac3"),
        saved(aac_frames({tone(100, 5 * rate)}, steady(aac_gains({-24}))), "a.aac")}) {
    periphon::Player player(file, offline(Target::decoded));
    player.play();
    Tape tape(player);
    const auto amplitude = [&] {
      return amplitude_at(slice(tape.pull(rate)[0], rate - 4800, 4800), 100);
    };
    EXPECT_NEAR(amplitude(), 0.25, 0.005);
    player.set_levels({.drc = "stream"});
    EXPECT_NEAR(amplitude(), 0.125, 0.005);
    player.set_levels({});
    EXPECT_NEAR(amplitude(), 0.25, 0.005);
    const Signal plain = with(file, "")[0];
    EXPECT_LT(worst_click(slice(tape.all()[0], 9600, 2 * rate + 30000)),
              1e-3 + worst_click(slice(plain, 9600, 3 * rate)));
    player.set_levels({.drc = "stream"});
    player.seek(1);
    EXPECT_NEAR(amplitude(), 0.125, 0.005);
  }
}

TEST_F(StoredDrc, TheMoviesLoudnessCountsUnlessTheTrackHasItsOwn) {
  const auto declared = [&](const std::string& in_track) {
    Mp4Track track = float_track(tones(2, 4800));
    track.track_boxes = in_track;
    const auto entries =
        periphon::inspect(
            save("a.mp4",
                 mp4_file({track}, false, false,
                          ludt(full_box("tlou", 0, published_entry(published_lkfs(-31)))))))
            .levels.loudness;
    return entries.size() == 1 ? entries[0].measurements.at(0).value : 0;
  };
  EXPECT_EQ(declared(""), -31);
  EXPECT_EQ(declared(ludt(full_box("tlou", 0, published_entry(published_lkfs(-20))))), -20);
}

}  // namespace
