#include "support/mp4_boxes.hpp"
#include "support/pulling.hpp"
#include "support/wave_files.hpp"

// Using a feature names its CMake option exactly when the build leaves it out.
namespace {

using namespace support;
using periphon::Target;

class LeftOut : public Fixture {
 protected:
  /// The attempt may fail for other reasons, since most of these files are only the first bytes.
  void expect_option_named(const std::string& feature, const std::function<void()>& attempt) {
    std::string said;
    try {
      attempt();
      said = concatenated(notices());
    } catch (const periphon::Error& error) {
      said = error.what();
    }
    std::string option = "-DPERIPHON_WITH_" + feature + "=ON";
    std::ranges::transform(option, option.begin(), [](char c) { return std::toupper(c); });
    EXPECT_EQ(said.find(option) != std::string::npos, !has(feature)) << feature << ": " << said;
    if (!has(feature) && feature != "ebur128") EXPECT_THAT(said, HasSubstr(folder.path.string()));
  }
  void expect_for_input(const std::string& feature, const std::string& bytes) {
    expect_option_named(feature, [&] { rendered(save("input", bytes), Target::stereo); });
  }

  const Audio field = tones(4, 4800);
  const std::string file = save("field.wav", field);
};

TEST_F(LeftOut, Containers) {
  const std::string padding(64, '\1');
  expect_for_input("sndfile", caf_file(field, std::string(12, '\0')));
  expect_for_input("sndfile", "FORM" + padding);
  expect_for_input("sndfile", ".snd" + padding);
  expect_for_input("webm", "\x1A\x45\xDF\xA3" + padding);
  expect_for_input("libav", "wvpk" + padding);
  expect_for_input("iamf", "\xF8\x06iamf" + padding);
  expect_for_input("json", "{}");
  expect_for_input("pugixml", "<MPD/>");
  expect_for_input("pugixml", "<ebuCoreMain/>");
}

TEST_F(LeftOut, LabelsAreNeverPassedOverInSilence) {
  expect_for_input("pugixml", wave_file(field, riff_chunk("chna", little(0, 4))));
  expect_for_input("pugixml",
                   wave_file(field, riff_chunk("iXML", "<BWFXML><TRACK_LIST/></BWFXML>")));
  const std::string label =
      "<AudioChannelConfiguration schemeIdUri='x:fb360:audio:channel_layout' value='tbe_4'/>";
  expect_for_input("pugixml", ogg_file(encode_streams(field), {.tags = {"FB360=" + label}}));
}

TEST_F(LeftOut, Outputs) {
  expect_option_named("flac", [&] { periphon::render_file(file, folder / "out.flac"); });
  expect_option_named("sndfile", [&] { periphon::render_file(file, folder / "out.caf"); });
  expect_option_named("json", [&] {
    periphon::RenderFileOptions options;
    options.loudspeakers = save("layout.json", "{}");
    rendered(file, Target::loudspeakers, options);
  });
}

TEST_F(LeftOut, ResamplingIsRefusedBeforeAnythingPlays) {
  const std::string other = save("other.wav", tones(4, 44100), 44100);
  EXPECT_EQ(rendered(other, Target::stereo)[0].size(), 44100);
  expect_option_named("soxr", [&] { periphon::Player(file, offline()).enqueue(other); });
  expect_option_named("soxr", [&] { periphon::encode_file(other, folder / "out.opus"); });
  expect_option_named("soxr", [&] { periphon::Comparison().load({{other}}); });
}

TEST_F(LeftOut, Loudness) {
  expect_option_named("ebur128", [&] { periphon::measure_loudness(file); });
  expect_option_named("ebur128", [&] {
    periphon::EncodeFileOptions options;
    options.on_notice = collect_notices();
    EXPECT_EQ(periphon::encode_file(file, folder / "out.opus", options)->frames, 4800);
  });
}

TEST_F(LeftOut, SofaSets) {
  expect_option_named("netcdf", [&] {
    periphon::RenderFileOptions options;
    options.hrtf.sofa = save("set.sofa", "\211HDF" + std::string(64, '\1'));
    rendered(file, Target::binaural, options);
  });
}

}  // namespace
