#include <sys/stat.h>

#include <cmath>

#include "support/fixture.hpp"
#include "support/mp4_boxes.hpp"

namespace {

using namespace support;
using periphon::InputError;
namespace fs = std::filesystem;

std::string with_replaced(std::string text, const std::string& from, const std::string& to) {
  const size_t at = text.find(from);
  if (at == std::string::npos) throw std::logic_error(from + " is not in " + text);
  return text.replace(at, from.size(), to);
}

class Playlists : public Fixture {
 protected:
  void SetUp() override { fs::create_directory(folder / "work"); }

  /// In a folder whose name means something in a URL.
  std::string segmented(const std::string& name, const Words& options) {
    ffmpeg(Words{"-i", save("in.wav", source), "-c:a", "aac"} + options, "work/" + name);
    fs::rename(folder / "work", folder / "take \"#1");
    return read_file(folder / "take \"#1/" + name);
  }
  std::string hls() { return segmented("a.m3u8", {"-hls_time", "0.2", "-hls_list_size", "0"}); }
  std::string dash(const Words& options = {}) {
    return segmented("a.mpd", Words{"-seg_duration", "0.2"} + options);
  }
  periphon::Input playlist(const std::string& text) { return save("take \"#1/list", text); }
  static periphon::Input outside(periphon::Input input) {
    input.scene.allow_outside = true;
    return input;
  }
  void expect_source(const periphon::Input& input, size_t priming) {
    EXPECT_LT(error_db(slice(decoded(strictly(input)), priming, 48000), source), -20);
  }

  const Audio source = tones(2, 48000);
};

TEST_F(Playlists, HlsPlaysWithoutAnEndAndThroughAMasterPlaylist) {
  expect_source(playlist(with_replaced(hls(), "#EXT-X-ENDLIST", "")), 1024);
  expect_source(
      save("master.m3u8", "#EXTM3U\r\n#EXT-X-STREAM-INF:BANDWIDTH=1\r\ntake%20%22%231/list\r\n"),
      1024);
  fs::create_symlink(folder / "take \"#1/a3.ts", folder / "a3.wav");
  EXPECT_REFUSED(periphon::render_file(folder / "master.m3u8", folder / "a3.wav"),
                 periphon::OutputError, "input");
}

TEST_F(Playlists, HlsSeeksInFragmentsOfMp4) {
  for (const Words& options : {Words{}, {"-hls_flags", "single_file"}}) {
    const periphon::Input list =
        playlist(segmented("a.m3u8", Words{"-c:a", "alac", "-hls_time", "0.5", "-hls_list_size",
                                           "0", "-hls_segment_type", "fmp4"} +
                                         options));
    const periphon::Input master =
        save("take \"#1/master", "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nlist\n");
    for (const periphon::Input& input : {list, master}) {
      for (const size_t start : {0, 20000, 40000})
        EXPECT_LT(
            error_db(decoded(strictly(range_of(input, start, 8000))), slice(source, start, 8000)),
            -100)
            << input.name << start;
    }
    fs::remove_all(folder / "take \"#1");
    SetUp();
  }
}

TEST_F(Playlists, DashPeriodsShareTheirNumberingAndAMissingLastSegmentIsReported) {
  dash({"-use_timeline", "0"});
  const auto period = [](int first, const std::string& length) {
    return "<Period duration='PT" + length +
           "S'><AdaptationSet contentType='audio'><Representation><SegmentTemplate timescale='10' "
           "duration='2' startNumber='" +
           std::to_string(first) +
           "' initialization='init-stream0.m4s' "
           "media='chunk-stream0-$Number%05d$.m4s'/></Representation></AdaptationSet></Period>";
  };
  const periphon::Input input = playlist("<MPD>" + period(1, "0.4") + period(3, "0.6") + "</MPD>");
  EXPECT_NEAR(decoded(strictly(input))[0].size(), 48000, 1024);
  save("take \"#1/chunk-stream0-00005.m4s", "");
  decoded(input);
  EXPECT_THAT(notices(), Contains(HasSubstr("00005.m4s is missing or empty")));
}

TEST_F(Playlists, DashKeepsTheHeadLockedTrackOfItsMp4) {
  save("a.mp4", mp4_file({float_track(tones(4, 500)), float_track(slice(source, 0, 500), sand())}));
  EXPECT_EQ(field_of(save("a.mpd",
                          "<MPD><Period><AdaptationSet "
                          "mimeType='audio/mp4'><Representation><BaseURL>a.mp4</BaseURL></"
                          "Representation></AdaptationSet></Period></MPD>")),
            joined(tones(4, 500), slice(source, 0, 500)));
}

TEST_F(Playlists, HlsGoesOnAfterADiscontinuityOrAMissingSegment) {
  const std::string text = hls();
  const size_t frames = decoded(playlist(text))[0].size();
  const std::string twice = with_replaced(
      text, "#EXT-X-ENDLIST", "#EXT-X-DISCONTINUITY\n" + text.substr(text.find("#EXTINF")));
  EXPECT_EQ(decoded(playlist(twice))[0].size(), 2 * frames);
  EXPECT_EQ(periphon::inspect(playlist(twice)).frames, 2 * frames);
  fs::remove(folder / "take \"#1/a2.ts");
  EXPECT_EQ(decoded(playlist(text))[0].size(), frames);
  EXPECT_THAT(notices(), Contains(HasSubstr("a2.ts is missing")));
}

TEST_F(Playlists, HlsStaysLocalAndInsideItsFolder) {
  const std::string text = hls();
  fs::rename(folder / "take \"#1/a2.ts", folder / "a2.ts");
  fs::create_symlink(folder / "a2.ts", folder / "take \"#1/link.ts");
  for (const std::string& entry : Words{"../a2.ts", "%2e%2e/a2.ts", folder / "a2.ts",
                                        "file://" + folder / "a2.ts", "link.ts"}) {
    const periphon::Input input = playlist(with_replaced(text, "a2.ts", entry));
    EXPECT_REFUSED(decoded(input), InputError, "--allow-outside") << entry;
    expect_source(outside(input), 1024);
  }
  for (const char* entry :
       {"http://127.0.0.1:9/a2.ts", "concat:a1.ts|a3.ts", "//host.invalid/a2.ts"})
    EXPECT_REFUSED(decoded(outside(playlist(with_replaced(text, "a2.ts", entry)))), InputError,
                   "not a local file");
  save("take \"#1/inner.m3u8", with_replaced(text, "a2.ts", "../a2.ts"));
  EXPECT_REFUSED(decoded(playlist("#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\ninner.m3u8\n")),
                 InputError, "--allow-outside");
  EXPECT_REFUSED(
      decoded(playlist(with_replaced(text, "#EXTINF", "#EXT-X-MAP:URI=\"../a2.ts\"\n#EXTINF"))),
      InputError, "--allow-outside");
  EXPECT_REFUSED(decoded(playlist("#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nlist\n")), InputError,
                 "master playlist");
  mkfifo((folder / "take \"#1/a2.ts").c_str(), 0600);
  EXPECT_REFUSED(decoded(playlist(text)), InputError, "not a plain file");
}

TEST_F(Playlists, DashPlaysTemplatesListsAndSingleFiles) {
  for (const Words& options :
       {Words{}, {"-use_template", "0"}, {"-single_file", "1"}, {"-use_timeline", "0"}}) {
    expect_source(playlist(dash(options)), 0);
    fs::remove_all(folder / "take \"#1");
    SetUp();
  }
}

TEST_F(Playlists, DashPlaysEveryPeriodFromItsBaseUrl) {
  const std::string text = dash();
  const size_t frames = decoded(playlist(text))[0].size();
  const size_t start = text.find("<Period");
  const std::string period = text.substr(start, text.find("</MPD>") - start);
  const Audio twice = decoded(save(
      "two.mpd",
      with_replaced(text, "<Period", "<BaseURL>take%20%22%231/</BaseURL>" + period + "<Period")));
  EXPECT_EQ(twice[0].size(), 2 * frames);
  EXPECT_LT(error_db(slice(twice, frames, 48000), source), -20);
}

TEST_F(Playlists, DashStaysLocalAndInsideItsFolder) {
  const std::string text = dash();
  fs::create_directory(folder / "other");
  for (const std::string& manifest :
       {with_replaced(text, "<Period", "<BaseURL>../take%20%22%231/</BaseURL><Period"),
        with_replaced(with_replaced(text, "media=\"", "media=\"../take%20%22%231/"),
                      "initialization=\"", "initialization=\"" + folder / "take%20%22%231/")}) {
    EXPECT_REFUSED(decoded(save("other/a.mpd", manifest)), InputError, "--allow-outside");
    expect_source(outside(folder / "other/a.mpd"), 0);
  }
  EXPECT_REFUSED(decoded(playlist(with_replaced(text, "<Representation id=\"0",
                                                "<Representation id=\"/../../0"))),
                 InputError, "--allow-outside");
  EXPECT_REFUSED(decoded(outside(playlist(with_replaced(
                     text, "<Period", "<BaseURL>http://127.0.0.1:9/</BaseURL><Period")))),
                 InputError, "not a local file");
  const fs::path third = folder / "take \"#1/chunk-stream0-00003.m4s";
  fs::rename(third, folder / "moved.m4s");
  EXPECT_THROW(decoded(strictly(playlist(text))), InputError);
  fs::create_symlink(folder / "moved.m4s", third);
  EXPECT_REFUSED(decoded(playlist(text)), InputError, "--allow-outside");
}

}  // namespace
