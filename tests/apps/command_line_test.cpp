
#include <algorithm>
#include <csignal>
#include <nlohmann/json.hpp>

#include "support/adm.hpp"
#include "support/fixture.hpp"
#include "support/level_boxes.hpp"
#include "support/osc.hpp"

namespace {

using namespace support;

class CommandLine : public Fixture {
 protected:
  static Finished periphon(const Words& arguments, const std::string& input = "/dev/null") {
    return run(Words{PERIPHON_PROGRAM} + arguments, input);
  }
  size_t files_in_folder() const {
    return std::distance(std::filesystem::directory_iterator(folder.path), {});
  }

  const Audio field = plane_wave(noise(4800, 1), 1, direction(0, 0));
  const std::string out = folder / "out é.wav";
};

size_t lines_in(const std::string& text) { return std::count(text.begin(), text.end(), '\n'); }

TEST_F(CommandLine, EveryCommandHasHelpWithAnExample) {
  for (const std::string command : {"demo",          "play",         "render",
                                    "info",          "encode",       "devices",
                                    "speakers",      "track",        "hrtf",
                                    "bench",         "view",         "listen",
                                    "listen demo",   "listen init",  "listen check",
                                    "listen run",    "listen text",  "listen calibrate",
                                    "listen report", "listen export"}) {
    const Finished help =
        periphon(command.starts_with("listen ") ? Words{"listen", command.substr(7), "--help"}
                                                : Words{command, "--help"});
    EXPECT_EQ(help.code, 0);
    EXPECT_THAT(help.out, HasSubstr("Example:\n  periphon " + command));
  }
}

TEST_F(CommandLine, BadInputGetsOneLineAndExit1AndLeavesNoFile) {
  OpusStream five = encode_streams(tones(5, 999));
  OpusStream short_matrix = encode_projection(tones(4, 999));
  const std::string ogg = ogg_file(short_matrix);
  short_matrix.table.resize(31);
  for (const auto& [bytes, cause] : std::vector<std::pair<std::string, std::string>>{
           {"", "is empty"},
           {ogg.substr(0, 60), "cut short"},
           {mp4_file({pcm_track(field)}, true).substr(0, 200), "cut short"},
           {read_file(save("in", field)).substr(0, 30), "cut short"},
           {"Dear diary,\n" + std::string(5000, 'x'), "not an audio file"},
           {ogg_file(five), "cannot have 5 channels"},
           {ogg_file(short_matrix), "matrix is cut short"}}) {
    const std::string file = save("in", bytes);
    for (const Words& command : {Words{"render", file, "-o", out},
                                 {"info", file},
                                 {"play", file},
                                 {"encode", file, "-o", folder / "a.opus"}}) {
      const Finished result = periphon(command);
      EXPECT_EQ(result.code, 1) << cause;
      EXPECT_THAT(result.err, testing::AllOf(HasSubstr(file), HasSubstr(cause), HasSubstr("; ")));
      EXPECT_EQ(lines_in(result.out + result.err), 1) << result.err;
      EXPECT_EQ(files_in_folder(), 1);
    }
  }
}

TEST_F(CommandLine, BadUsageGetsOneLineAndExit2) {
  const Words render{"render", save("in.wav", field), "-o", out};
  for (const Words& arguments : {Words{},
                                 {"frobnicate"},
                                 {"render", "in.wav"},
                                 render + Words{"--to", "quad9"},
                                 render + Words{"--yaw", "nan"},
                                 render + Words{"--yaw", "1,5"},
                                 render + Words{"--block", "0"},
                                 render + Words{"--loudness", "23"},
                                 render + Words{"--drc", "loud"},
                                 render + Words{"--downmix", "4", "--input-format", "ambix"},
                                 render + Words{"--album"},
                                 render + Words{"--order", "-1"},
                                 render + Words{"--yaw", "1", "--head", "a.csv"},
                                 render + Words{"--channel-map", "0,x"},
                                 {"track", "osc:port"}}) {
    const Finished result = periphon(arguments);
    EXPECT_EQ(result.code, 2) << testing::PrintToString(arguments);
    EXPECT_EQ(lines_in(result.err), 1) << result.err;
  }
}

TEST_F(CommandLine, OptionsReachTheRenderer) {
  const Words render{"render", save("in.wav", field), "-o", out, "--to", "field"};
  ASSERT_EQ(periphon(render + Words{"--yaw", "-30", "--pitch", "20", "--roll", "-10", "--gain",
                                    "-6", "--start", "0.025", "--duration", "0.05"})
                .code,
            0);
  const Audio got = read_sound(out);
  EXPECT_LT(degrees_between(direction_of(got), heard_at(direction(0, 0), -30, 20, -10)), 0.01);
  EXPECT_NEAR(got[0].at(2399) / field[0][3599], 0.5012, 1e-4);
  ASSERT_EQ(periphon(render + Words{"--head", save("head.csv", std::string("time,yaw\n0,45\n")),
                                    "--channel-map", "0,3,2,1"})
                .code,
            0);
  EXPECT_LT(degrees_between(direction_of(read_sound(out)), direction(45, 0)), 0.01);
}

TEST_F(CommandLine, StandardInputTakesAnyFormat) {
  for (const std::string& bytes : {ogg_file(encode_streams(field)), mp4_file({pcm_track(field)}),
                                   read_file(save("in", field))}) {
    ASSERT_EQ(periphon({"render", "-", "-o", out, "--to", "decoded"}, save("in", bytes)).code, 0);
    EXPECT_EQ(read_sound(out), decoded(folder / "in"));
  }
}

TEST_F(CommandLine, InfoShowsTagsAsText) {
  OpusStream stream = encode_projection(tones(11, 4800));
  const std::string file = save("a.opus", ogg_file(stream, {.tags = {"TITLE=\033[2J\"x\"\xFF"}}));
  EXPECT_THAT(
      periphon({"info", file}).out,
      testing::AllOf(HasSubstr("order 2 ambisonics with head-locked stereo"),
                     HasSubstr("+11.91 dB"), HasSubstr("0.100 s"), HasSubstr("TITLE=?[2J")));
  const auto json = nlohmann::json::parse(periphon({"info", file, "--json"}).out);
  EXPECT_EQ(json["order"], 2);
  EXPECT_EQ(json["frames"], 4800);
  EXPECT_EQ(json["evidence"], "Opus mapping family 3");
  EXPECT_EQ(json["tags"][0]["value"], "\033[2J\"x\"\xEF\xBF\xBD");
}

TEST_F(CommandLine, InfoNamesEachBoxsFormAndMeasuresTheChosenOutput) {
  Mp4Track track = pcm_track(
      {tone(997, rate, 0.1), Signal(rate), Signal(rate)},
      draft_chnl(3) + dmix(1, 1, 2, "C00") + drcc({{8}}, -1) + drci(1, 1, {1, 1, 0}, 0, 0, -1));
  track.track_boxes = box("tref", box("adrc", big(7, 4))) +
                      ludt(full_box("tlou", 0, published_entry(published_lkfs(-31))));
  const std::string file = save("a.mp4", mp4_file({track}));
  EXPECT_THAT(
      periphon({"info", file, "--measure", "--to", "mono"}).out,
      testing::AllOf(HasSubstr("chnl box (draft)"), HasSubstr("30 -30 0"),
                     HasSubstr("dmix (draft)"), HasSubstr("night; before any downmix"),
                     HasSubstr("computed from the characteristics"), HasSubstr("track ID 7 (adrc)"),
                     HasSubstr("tlou (published, version 0)"), HasSubstr("programme -31.00 LKFS"),
                     HasSubstr("-29.0 LUFS")));
  const auto json =
      nlohmann::json::parse(periphon({"info", file, "--measure", "--to", "stereo", "--json"}).out);
  EXPECT_NEAR(json["measured"]["integrated_lufs"], -23.01, 0.02);
  EXPECT_EQ(json["loudness"][0]["measurements"][0]["value"], -31);
  ASSERT_EQ(periphon({"render", file, "--to", "stereo", "--loudness", "-23", "-o", out}).code, 0);
  EXPECT_NEAR(amplitude_at(read_sound(out)[0], 997), 0.2512, 0.001);
}

TEST_F(CommandLine, InfoShowsAnObjectTreeAndObjectChangesIt) {
  Adm adm;
  adm.object("AO_1", tag("audioObjectIDRef", "AO_2"), "audioObjectName='Band'");
  adm.object("AO_2", adm.track(adm_block(polar(10))), "interact='1'");
  const std::string file = save("a.wav", adm.file({field[0]}));
  EXPECT_THAT(periphon({"info", file}).out,
              testing::ContainsRegex(
                  "AO_1 \"Band\"\n +AO_2: Objects\n +may change: on/off, gain, azimuth"));
  EXPECT_EQ(nlohmann::json::parse(
                periphon({"info", file, "--json"}).out)["scene"]["objects"][1]["parent"],
            0);
  const Words render{"render", file, "--to", "field", "--order", "7", "-o", out, "--object"};
  ASSERT_EQ(periphon(render + Words{"AO_2:azimuth=-50,elevation=20"}).code, 0);
  EXPECT_LT(error_db(read_sound(out), plane_wave(field[0], 7, direction(-40, 20))), -100);
  for (const char* change : {"AO_1:gain=1", "AO_2:gain=1,5", "AO_2", "AO_2:on=2", "AO_9:on=1"})
    EXPECT_EQ(periphon(render + Words{change}).code, 2) << change;
}

TEST_F(CommandLine, TheDemoIsThirdOrderFamily3AndItsChimesChangeEars) {
  ASSERT_EQ(periphon({"demo", "-o", out, "--scene", folder / "scene.opus"}).code, 0);
  const auto link = periphon::inspect(folder / "scene.opus").links.at(0);
  EXPECT_EQ(link.codec, "Opus family 3");
  EXPECT_EQ(link.channels, 18);
  const Audio ears = read_sound(out);
  const auto left_over_right = [&](double seconds, double hz) {
    const Audio part = slice(ears, seconds * rate, 9600);
    return amplitude_at(part[0], hz) / amplitude_at(part[1], hz);
  };
  EXPECT_LT(left_over_right(2.5, 3 * 783.99), 0.6);
  EXPECT_GT(left_over_right(6, 3 * 880), 1.6);
}

TEST_F(CommandLine, BenchReportsItsCost) {
  const auto json = nlohmann::json::parse(
      periphon({"bench", "--order", "1", "--block", "64", "--taps", "128", "--json"}).out);
  EXPECT_GT(json["cpu_ms_per_second"], 0);
  EXPECT_EQ(json["block"], 64);
  EXPECT_EQ(json["cases"].size(), 1);
  EXPECT_LE(json["median_block_us"], json["p999_block_us"]);
  EXPECT_LE(json["p999_block_us"], json["worst_block_us"]);
  for (const char* name : {"cpu_ms_per_second", "times_real_time", "median_block_us",
                           "p999_block_us", "worst_block_us"}) {
    EXPECT_LE(json["spread"].at(name).at("min"), json[name]) << name;
    EXPECT_GE(json["spread"].at(name).at("max"), json[name]) << name;
  }
  EXPECT_GT(json["listeners_per_core"], 0);
  EXPECT_EQ(json["version"], 1);
  EXPECT_EQ(json["periphon_version"], periphon::version());
  EXPECT_THAT(json["compiler"].get<std::string>(), testing::MatchesRegex(".+ [0-9.]+"));
}

TEST_F(CommandLine, BenchTakesListsScenesAndOutputs) {
  const Words quickly{"bench", "--seconds", "0.01", "--json"};
  const auto lists = nlohmann::json::parse(
      periphon(quickly + Words{"--order", "1, 2", "--block", "16,32", "--rate", "96000", "--to",
                               "5.1", "--threads", "2"})
          .out);
  ASSERT_EQ(lists["cases"].size(), 4);
  EXPECT_EQ(lists["cases"][2]["order"], 2);
  EXPECT_EQ(lists["cases"][2]["block"], 16);
  EXPECT_EQ(lists["sample_rate"], 96000);
  EXPECT_EQ(lists["to"], "5.1");
  EXPECT_EQ(lists["threads"], 2);
  const Words small = quickly + Words{"--order", "1", "--block", "16"};
  const auto scene =
      nlohmann::json::parse(periphon(small + Words{"--objects", "40", "--reverb", "0.2"}).out);
  EXPECT_EQ(scene["objects"], 40);
  EXPECT_EQ(scene["reverb_seconds"], 0.2);
  EXPECT_EQ(nlohmann::json::parse(periphon(small + Words{"--reverb"}).out)["objects"], 1);
  for (const Words& wrong :
       {Words{"--objects", "2"}, Words{"--order", "1,3"}, Words{"--block", "32,x"}})
    EXPECT_EQ(periphon(Words{"bench", save("in.wav", field)} + wrong).code, 2) << wrong[0];
}

TEST_F(CommandLine, BenchTabulatesBlocksOrTimesAFile) {
  EXPECT_THAT(periphon({"bench", "--order", "1", "--seconds", "0.01"}).out,
              testing::ContainsRegex("\n +1 +32 .*\n +1 +128 .*\n +1 +512 "));
  const auto json = nlohmann::json::parse(
      periphon({"bench", save("in.wav", field), "--binaural", "magls", "--json"}).out);
  EXPECT_NEAR(json["duration_seconds"], 0.1, 1e-6);
  EXPECT_GT(json["cpu_ms_per_second"], 0);
}

TEST_F(CommandLine, RenderFillsAFolderPastABadFile) {
  const Finished result =
      periphon({"render", save("a.wav", field), save("bad.opus", std::string("junk")),
                save("a.opus", ogg_file(encode_streams(field))), save("b é.wav", field), "--to",
                "field", "-o", folder / "new/deep"});
  EXPECT_EQ(result.code, 1);
  EXPECT_THAT(result.err, testing::AllOf(HasSubstr("bad.opus: "), HasSubstr("1 of 4 files")));
  EXPECT_EQ(lines_in(result.out), 3);
  EXPECT_EQ(read_sound(folder / "new/deep/a.wav.wav"), field);
  EXPECT_EQ(read_sound(folder / "new/deep/b é.wav"), field);
  EXPECT_EQ(read_sound(folder / "new/deep/a.opus.wav"), field_of(folder / "a.opus"));
  EXPECT_EQ(periphon({"render", folder / "a.wav", folder / "a.opus", "-o", out}).code, 2);
}

#ifndef PERIPHON_SANITIZED
TEST_F(CommandLine, ThirdOrderOpusRendersInUnder40Megabytes) {
  const Words command{"time",   "-f",
                      "%M",     PERIPHON_PROGRAM,
                      "render", save("a.opus", ogg_file(encode_projection(tones(16, rate)))),
                      "-o",     out};
  ASSERT_EQ(run(command).code, 0);  // Fills the filter cache.
  EXPECT_LT(std::stoi(run(command).err), 39000);
}
#endif

TEST_F(CommandLine, TrackShowsWhatArrivesAndWhatIsIgnored) {
  Process track({PERIPHON_PROGRAM, "track", "sparta:0"});
  ASSERT_TRUE(eventually([&] { return track.err().find(", for") != std::string::npos; }));
  const int port = std::stoi(track.err().substr(track.err().find("port ") + 5));
  send_to_loopback(port, osc("/wrong", "f", {1}));
  send_to_loopback(port, osc("/ypr", "fff", {30, 20, 10}));
  EXPECT_TRUE(eventually(
      [&] { return track.out().find("yaw   30 pitch -20 roll   10") != std::string::npos; }));
  EXPECT_THAT(track.err(), HasSubstr("ignored /wrong"));
}

TEST_F(CommandLine, AnInterruptedRenderLeavesNothing) {
  // A live head makes it take as long as the audio.
  Process render({PERIPHON_PROGRAM, "render", save("in.wav", tones(1, 60 * rate)), "-o", out,
                  "--tracker", "osc:0"});
  ASSERT_TRUE(eventually([&] { return files_in_folder() == 2; }));
  render.signal(SIGINT);
  EXPECT_EQ(render.wait(), 128 + SIGINT);
  EXPECT_EQ(files_in_folder(), 1);
}

TEST_F(CommandLine, ASignalDuringFilterDesignEndsItTidily) {
  for (const int number : {SIGINT, SIGTERM}) {
    Process render({"XDG_CACHE_HOME=" + folder / "cache", PERIPHON_PROGRAM, "render",
                    save("in.wav", tones(169, 100)), "-o", out});
    ASSERT_TRUE(eventually([&] { return render.err().find("ambiX") != std::string::npos; }));
    render.signal(number);
    EXPECT_EQ(render.wait(), 128 + number);
    EXPECT_THAT(render.err(), HasSubstr("interrupted, and not written"));
    // Filters that were finished would be in the cache.
    EXPECT_EQ(files_in_folder(), 1);
  }
}

TEST_F(CommandLine, AFullDiskIsReported) {
  const Finished result = periphon({"render", save("in.wav", tones(2, rate)), "-o", "/dev/full"});
  EXPECT_EQ(result.code, 1);
  EXPECT_THAT(result.err, HasSubstr("No space left"));
}

}  // namespace
