#include <cmath>

#include "support/adm.hpp"
#include "support/mp4_boxes.hpp"
#include "support/pulling.hpp"

namespace {

using namespace support;
using periphon::InputError;
using periphon::Target;

/// JSON with single quotes for double ones.
std::string json(std::string text) {
  std::replace(text.begin(), text.end(), '\'', '"');
  return text;
}

std::string audio(const std::string& members) {
  return "'extensions':{'MPEG_audio_spatial':{" + members + "}}";
}
std::string source(const std::string& more = "'attenuation':'noAttenuation'",
                   const std::string& type = "Object", int accessor = 0) {
  return audio("'sources':[{'id':0,'type':'" + type + "','accessors':[" + std::to_string(accessor) +
               "]," + more + "}]");
}

class Gltf : public Fixture {
 protected:
  Gltf() { save("a.wav", Audio{signal}); }

  /// Accessors 0 and 1 are media 0 and 1. Those after them are the lists given to stored().
  std::string document(const std::string& nodes, const std::string& more = "") const {
    const std::string timed =
        "'componentType':5126,'count':1024,'type':'SCALAR','extensions':{'MPEG_accessor_timed':{'"
        "bufferView':2}}}";
    return json("{'asset':{'version':'2.0'},'nodes':[" + nodes + "]," + more + "'extensions':{" +
                top_level + "'MPEG_media':{'media':[" + media +
                "]}},'accessors':[{'bufferView':1," + timed + ",{'bufferView':2," + timed +
                accessors_ +
                "],'bufferViews':[{'buffer':0,'byteLength':" + std::to_string(binary.size()) +
                "},{'buffer':1,'byteLength':8},{'buffer':2,'byteLength':8}],'buffers':[{" + uri +
                "},{'extensions':{'MPEG_buffer_circular':{'media':0" + tracks +
                "}}},{'extensions':{'MPEG_buffer_circular':{'media':1}}}]}");
  }

  periphon::Input scene(const std::string& nodes, const std::string& more = "") {
    save("data é.bin", binary);
    return save("scene.gltf", document(nodes, more));
  }

  void stored(const Signal& values, const std::string& type, size_t width) {
    accessors_ += ",{'bufferView':0,'byteOffset':" + std::to_string(binary.size()) +
                  ",'componentType':5126,'type':'" + type +
                  "','count':" + std::to_string(values.size() / width) + "}";
    binary.append(reinterpret_cast<const char*>(values.data()), 4 * values.size());
  }

  static std::string file_media(const std::string& name, const std::string& more = "") {
    return "{" + more + "'alternatives':[{'uri':'" + name + "'}]}";
  }

  void expect_source(const Audio& field, double gain, Direction from) const {
    Signal scaled = signal;
    for (float& value : scaled) value *= gain;
    EXPECT_LT(error_db(field, plane_wave(scaled, 5, from)), -90);
  }

  const Signal signal = noise(2000, 1);
  std::string media = file_media("a.wav");
  std::string tracks;
  std::string top_level;
  std::string uri = "'uri':'data%20%C3%A9.bin'";
  std::string binary;

 private:
  std::string accessors_;
};

TEST_F(Gltf, MediaMayBeADataUri) {
  media = file_media("data:audio/wav;base64," + run({"base64", "-w0", folder / "a.wav"}).out);
  expect_source(field_of(scene("{'translation':[-1,0,0]," + source() + "}")), 1, direction(90, 0));
}

TEST_F(Gltf, RealScenesAreDescribedWithoutTheirMediaAndPlayWithIt) {
  SKIP_WITHOUT_SAMPLES();
  const std::string film =
      ffmpeg({"-f", "lavfi", "-i", "testsrc=d=0.2:s=32x32", "-i",
              save("two.wav", Audio(2, tone(500, 9600))), "-c:v", "mpeg4", "-c:a", "alac"},
             "bbb_360p_48k.mp4");
  std::filesystem::copy(film, folder / "bbb.aac.mp4");
  // The places were worked out from the files with NumPy.
  for (const auto& [name, azimuth, elevation, gain] :
       {std::tuple{"av-combined.gltf", 23.82, -6.53, 1.0000},
        {"studio-apartment.gltf", 140.02, 30.91, 0.9362},
        {"tv.gltf", 90.00, -40.43, 1.0000}}) {
    const std::string original = sample(std::string("gltf/") + name);
    EXPECT_THAT(periphon::inspect(original).scene.value_or(periphon::SceneInfo{}).fault,
                HasSubstr(".mp4 is missing"));
    EXPECT_REFUSED(field_of(original), InputError, ".mp4 is missing");
    const Audio field = field_of(save(name, read_file(original)));
    EXPECT_LT(degrees_between(direction_of(field), direction(azimuth, elevation)), 0.02) << name;
    EXPECT_NEAR(amplitude_at(field[0], 500), 0.25 * gain, 0.001);
  }
}

TEST_F(Gltf, EachAttenuationModelGivesItsGain) {
  for (const auto& [settings, gain] : std::vector<std::pair<std::string, double>>{
           {"'attenuation':'noAttenuation','pregain':6.0206", 2},
           {"'pregain':0", 1 - 4.0 / 99},
           {"'attenuation':'linearDistance','attenuationParameters':[10,0.5],'referenceDistance':2",
            1 - 0.5 * 3 / 8},
           {"'attenuation':'linearDistance','attenuationParameters':[3,0.75]", 0.25},
           {"'attenuationParameters':[340282346638528859811704183484516925440,1]", 1},
           {"'attenuation':'inverseDistance'", 0.2},
           {"'attenuation':'inverseDistance','attenuationParameters':[100,3],'referenceDistance':2",
            2.0 / 11},
           {"'attenuation':'exponentialDistance','attenuationParameters':[100,2],'"
            "referenceDistance':2.5",
            0.25},
           {"'attenuation':'exponentialDistance','referenceDistance':8", 1}}) {
    SCOPED_TRACE(settings);
    expect_source(field_of(scene("{'translation':[3,0,-4]," + source(settings) + "}")), gain,
                  direction(-36.869898, 0));
    EXPECT_THAT(notices(), IsEmpty());
  }
  periphon::Input custom =
      scene("{'translation':[0,5,0]," +
            source("'attenuation':'custom','attenuationParameters':[2]") + "}");
  expect_source(field_of(custom), 1, direction(0, 90));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("custom attenuation")));
  custom.scene.custom_attenuation = [](size_t, double metres,
                                       const std::vector<double>& parameters) {
    return parameters[0] / metres;
  };
  expect_source(field_of(custom), 0.4, direction(0, 90));
}

TEST_F(Gltf, NestedTransformsTheCameraAndTheHeadAllCount) {
  // A quarter turn to the left and a doubling take (0, 0, -1) to (-2, 0, 0); the matrix lifts it
  // by 2.
  const std::string nodes =
      "{'matrix':[1,0,0,0,0,1,0,0,0,0,1,0,0,2,0,1],'children':[1]},{'rotation':[0,0.70710678,0,0."
      "70710678],'scale':[2,2,2],'children':[2]},{'translation':[0,0,-1]," +
      source("'attenuation':'inverseDistance'") + "}";
  expect_source(field_of(scene(nodes)), 1 / std::sqrt(8), direction(90, 45));
  // The camera stands at (0, 2, 2), facing left, and the listener is 2 m to its right.
  const std::string camera =
      nodes + ",{'camera':0,'translation':[0,2,2],'rotation':[0,0.70710678,0,0.70710678]";
  expect_source(field_of(scene(camera + "}")), 1 / std::sqrt(8), direction(-45, 0));
  const periphon::Input listening = scene(camera + ",'children':[4]},{'translation':[2,0,0]," +
                                          audio("'listener':{'id':0}") + "}");
  expect_source(field_of(listening), 0.5, direction(0, 0));
  periphon::RenderFileOptions moved;
  moved.head = periphon::Trajectory::from_csv(
      save("head.csv", std::string("time,yaw,pitch,roll,px,py,pz (cm)\n0,30,0,0,2,-3,400\n")));
  expect_source(rendered(listening, Target::field, moved), 0.2,
                heard_at(direction(90, -53.130102), 30, 0, 0));
}

TEST_F(Gltf, AnimationsMoveSourcesAndTheListener) {
  save("a.wav", Audio{Signal(rate, 1)});
  stored({0, 1}, "SCALAR", 1);
  stored({0, 0, 0, 1, 0, 0.70710678F, 0, 0.70710678F}, "VEC4", 4);
  stored({0, 0, -1, 0, 0, -5}, "VEC3", 3);
  stored({0, 0, 0, 0, 0, -1, 0, 0, -4, 0, 0, 0, 0, 0, -5, 0, 0, 0}, "VEC3", 3);
  for (const std::string kind : {"LINEAR", "STEP", "CUBICSPLINE"}) {
    for (const bool camera : {false, true}) {
      const Audio field = field_of(
          scene("{'children':[1]},{" + source("'attenuation':'inverseDistance'") + "},{'camera':0}",
                "'animations':[{'channels':[{'sampler':0,'target':{'node':" +
                    std::string(camera ? "2" : "0") +
                    ",'path':'rotation'}},{'sampler':1,'target':{'node':1,'path':'translation'}}],"
                    "'samplers':[{'input':2,'output':3},{'input':2,'output':" +
                    (kind == "CUBICSPLINE" ? "5" : "4") + ",'interpolation':'" + kind + "'}]}],"));
      for (size_t frame = 200; frame < rate - 200; frame += 997) {
        const double t = 1.0 * frame / rate;
        const double metres = kind == "STEP"     ? 1
                              : kind == "LINEAR" ? 1 + 4 * t
                                                 : 1 + 4 * (3 * t * t - 2 * t * t * t) +
                                                       4 * (t * t * t - 2 * t * t + t);
        EXPECT_LT(degrees_between(direction_of(slice(field, frame, 1)),
                                  direction(camera ? -90 * t : 90 * t, 0)),
                  0.02);
        EXPECT_NEAR(20 * std::log10(field[0][frame] * metres), 0, 0.01) << kind << " at " << t;
      }
    }
  }
}

TEST_F(Gltf, AFieldIgnoresItsPlaceAndTurnsWithItsNode) {
  save("a.wav", plane_wave(signal, 2, direction(20, 10)));
  EXPECT_LT(
      error_db(field_of(scene("{'translation':[9,9,9]," + source("'pregain':0", "HOA") + "}")),
               plane_wave(signal, 2, direction(20, 10))),
      -100);
  EXPECT_LT(error_db(field_of(scene("{'rotation':[0,0.70710678,0,0.70710678]," +
                                    source("'pregain':0", "HOA") + "}")),
                     plane_wave(signal, 2, direction(110, 10))),
            -100);
}

TEST_F(Gltf, MediaStartsLoopsAndIsTrimmedToTheSample) {
  media = file_media("a.wav",
                     "'startTime':0.01,'startTimeOffset':0.005,'endTimeOffset':0.025,'loop':true,");
  Signal wanted(480);
  while (wanted.size() < 5000) wanted.insert(wanted.end(), &signal[240], &signal[1200]);
  const periphon::Input input = scene("{'translation':[0,0,-1]," + source() + "}");
  EXPECT_EQ(field_of(input)[0], slice(wanted, 0, 1440));
  EXPECT_EQ(field_of(range_of(input, 2000, 3000))[0], slice(wanted, 2000, 3000));
  periphon::Player player(input, offline(Target::field));
  player.play();
  EXPECT_EQ(Tape(player).pull(5000)[0], slice(wanted, 0, 5000));
}

TEST_F(Gltf, PlaybackSpeedChangesPitchAndLength) {
  save("a.wav", Audio{tone(1000, 44100, 0.25, 44100)}, 44100);
  const Signal out = field_of(scene("{" + source("'playbackSpeed':1.5") + "}"))[0];
  EXPECT_EQ(out.size(), 29400);
  EXPECT_NEAR(amplitude_at(out, 1500, 44100), 0.25, 0.001);
}

TEST_F(Gltf, WaitingMediaStartsWithItsGroupByOptionOrLive) {
  save("b.wav", Audio{Signal(2000, 0.5F)});
  media = file_media("a.wav", "'autoplay':false,'autoplayGroup':3,") + "," +
          file_media("b.wav", "'autoplay':false,'autoplayGroup':3,");
  periphon::Input input = scene("{" + source() + "},{" + source("'pregain':0", "object", 1) + "}");
  EXPECT_EQ(field_of(input)[0], Signal(2000));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("\"object\" is taken to mean Object"),
                                     HasSubstr("is called 0.2")));
  EXPECT_FALSE(
      periphon::inspect(input).scene.value_or(periphon::SceneInfo{}).media.at(1).start_seconds);
  Signal both = signal;
  for (float& value : both) value += 0.5F;

  periphon::Player player(input, offline(Target::field));
  player.play();
  Tape tape(player);
  EXPECT_EQ(tape.pull(5000)[0], Signal(5000));
  player.scene(0).set({"0", "start"});
  tape.pull(rate);
  // It cannot come before the call, nor later than the half second that is decoded ahead.
  const Signal heard = tape.all()[0];
  const size_t onset =
      std::ranges::find_if(heard, [](float sample) { return sample != 0; }) - heard.begin();
  EXPECT_THAT(onset, testing::AllOf(testing::Ge(5000), testing::Le(5000 + 0.55 * rate)));
  EXPECT_EQ(slice(heard, onset, 2000), both);
  EXPECT_NEAR(player.scene(0).get("0.2", "start") * rate, onset, 1e-3);

  input.scene.changes = {{"0.2", "start", 0.01}};
  EXPECT_EQ(slice(field_of(input)[0], 480, 2000), both);
}

TEST_F(Gltf, TheBuffersTrackIsPlayed) {
  const Audio two = as_16_bit(tones(2, 1500));
  save("a.mp4", mp4_file({pcm_track({two[0]}), pcm_track({two[1]})}));
  media =
      "{'alternatives':[{'uri':'gone.mp4'},{'uri':'a.mp4','tracks':[{'track':'#track_ID=7'},{'"
      "track':'#track_ID=2'}]}]}";
  tracks = ",'tracks':[1]";
  EXPECT_EQ(field_of(scene("{" + source() + "}"))[0], two[1]);
  tracks = ",'tracks':[0]";
  EXPECT_REFUSED(field_of(scene("{" + source() + "}")), InputError, "no audio track with the ID 7");
}

TEST_F(Gltf, SamplesInTheSceneAndOtherEncodingsPlayTheSame) {
  stored(signal, "SCALAR", 1);
  const std::string node = "{'name':'\xE9','translation':[-1,0,0]," +
                           source("'targetSampleRate':48000", "Object", 2) + "}";
  expect_source(field_of(scene(node)), 1, direction(90, 0));
  expect_source(field_of(save("wide.gltf", as_utf16("\r\n " + document(node)))), 1,
                direction(90, 0));
  expect_source(field_of(save("marked.gltf", "\xEF\xBB\xBF" + document("{'translation':[-1,0,0]," +
                                                                       source() + "}"))),
                1, direction(90, 0));
  const std::string encoded = run({"base64", "-w0", save("raw", binary)}).out;
  uri = "'uri':'data:application/octet-stream;base64," + encoded + "'";
  expect_source(field_of(scene(node)), 1, direction(90, 0));
  uri.clear();
  const std::string text = document(node);
  const std::string glb = "glTF" + little(2, 4) + little(0, 4) + little(text.size(), 4) + "JSON" +
                          text + little(binary.size(), 4) + std::string("BIN\0", 4) + binary;
  expect_source(field_of(std::span(reinterpret_cast<const uint8_t*>(glb.data()), glb.size())), 1,
                direction(90, 0));
}

TEST_F(Gltf, UrisStayInTheFolderUnlessAllowedOutAndNothingIsFetched) {
  const TemporaryFolder elsewhere;
  write_sound(elsewhere / "x.wav", {signal});
  std::filesystem::create_symlink(elsewhere / "x.wav", folder / "link.wav");
  for (const std::string& name :
       {elsewhere / "x.wav", "file://" + elsewhere / "x.wav",
        "%2e%2e/" + elsewhere.path.filename().string() + "/x.wav", std::string("link.wav")}) {
    media = file_media(name);
    periphon::Input input = scene("{" + source() + "}");
    EXPECT_REFUSED(field_of(input), InputError, "outside the scene's folder");
    input.scene.allow_outside = true;
    EXPECT_EQ(field_of(input)[0], signal);
  }
  for (const char* uri : {"https://example.invalid/a.wav", "//example.invalid/a.wav",
                          "%5C%5Cexample.invalid/a.wav", "file:////example.invalid/a.wav"}) {
    media = file_media(uri);
    EXPECT_REFUSED(field_of(scene("{" + source() + "}")), InputError, "Periphon downloads nothing");
  }
  media = file_media("scene.gltf");
  EXPECT_REFUSED(field_of(scene("{" + source() + "}")), InputError, "not an audio file");
}

TEST_F(Gltf, CyclesAndDanglingIdsAreErrors) {
  for (const auto& [nodes, words] : std::vector<std::pair<std::string, std::string>>{
           {"{'children':[1]},{'children':[0]," + source() + "}", "form a cycle"},
           {"{'children':[0]}", "form a cycle"},
           {"{'children':[5]}", "nodes[0].children[0] refers to nodes[5], which does not exist"},
           {"{" + source("'pregain':0", "Object", 9) + "}", "refers to accessors[9]"},
           {"{" + source("'pregain':0", "Object", 1) + "}",
            "MPEG_media.media[1], which does not exist"},
           {"{" + source("'reverbFeed':[4]") + "}", "refers to reverb 4"},
           {"{" + source("'attenuation':'cubic'") + "}", "attenuation is \"cubic\""},
           {"{'translation':[1,2]," + source() + "}", "not 3 usable numbers"},
           {"\n{,}", "line 2"},
           {"{}", "has no audio sources"}}) {
    const periphon::Input input = scene(nodes);
    EXPECT_REFUSED(field_of(input), InputError, words);
  }
}

TEST_F(Gltf, ASceneIsNeverRenderedOverItsOwnFiles) {
  stored({0, 1}, "SCALAR", 1);
  stored({0, 0, -1, 0, 0, -2}, "VEC3", 3);
  const periphon::Input input =
      scene("{" + source() + "}",
            "'animations':[{'samplers':[{'input':2,'output':3}],'channels':[{'sampler':0,'target':{"
            "'node':0,'path':'translation'}}]}],");
  for (const auto& own : {folder / "a.wav", folder / "data é.bin"}) {
    const std::string before = read_file(own);
    EXPECT_REFUSED(periphon::render_file(input, own, {}), periphon::OutputError, "also an input");
    const auto outcomes = periphon::render_files(
        {{save("other.wav", Audio{signal}), own}, {input, folder / "scene.wav"}}, {}, {});
    EXPECT_THAT(outcomes[0].error, HasSubstr("which is an input"));
    EXPECT_EQ(read_file(own), before);
  }
}

TEST_F(Gltf, TheWidestBandSourceSetsTheRate) {
  ffmpeg({"-f", "lavfi", "-i", "sine=500:r=8000:d=0.2"}, "low.wav");
  save("a.wav", Audio{tone(10000, 9600)});
  media = file_media("low.wav") + "," + file_media("a.wav");
  const std::string plain = "'attenuation':'noAttenuation'";
  EXPECT_NEAR(
      amplitude_at(field_of(scene("{" + source() + "},{" + source(plain, "Object", 1) + "}"))[0],
                   10000),
      amplitude_at(tone(10000, 9600), 10000), 0.001);
  EXPECT_EQ(periphon::inspect(scene("{" + source("'playbackSpeed':2") + "}")).sample_rate_hz,
            48000);
}

TEST_F(Gltf, AnAlternativeThatCannotBePlayedGivesWayToTheNext) {
  save("a.ac3", std::string(100, 'x'));
  media = "{'alternatives':[{'uri':'a.ac3'},{'uri':'a.wav'}]}";
  expect_source(field_of(scene("{'translation':[0,0,-1]," + source() + "}")), 1, direction(0, 0));
  EXPECT_THAT(notices(),
              ElementsAre(HasSubstr("a.ac3 cannot be played, so a.wav is played instead")));
}

TEST_F(Gltf, OneFileCanPlayTwiceInASource) {
  media = file_media("a.wav") + "," + file_media("a.wav", "'startTime':0.5,");
  const Signal w = field_of(
      scene("{" + audio("'sources':[{'id':0,'type':'Object','accessors':[0,1]}]") + "}"))[0];
  ASSERT_EQ(w.size(), 26000);
  EXPECT_EQ(slice(w, 0, 2000), slice(w, 24000, 2000));
}

TEST_F(Gltf, ATimedAccessorWithNoBufferAndAnAnimationOfNoNodeAreErrors) {
  EXPECT_REFUSED(
      field_of(
          scene("{" + source() + "}",
                "'animations':[{'channels':[{'sampler':0,'target':{'node':5,'path':'scale'}}]}],")),
      InputError, "target.node");
  std::string text = document("{" + source() + "}");
  text.erase(text.find(json("'bufferView':1,")), 15);
  EXPECT_REFUSED(field_of(save("b.gltf", text)), InputError, "is timed, but has no bufferView");
}

TEST_F(Gltf, ReverbsAreFedByIdAndBypassedOnlyIfTheyMayBe) {
  save("a.wav", Audio{impulse(100, 0)});
  const auto with_reverb = [&](const std::string& settings) {
    top_level = "'MPEG_audio_spatial':{'reverbs':[{'id':7,'predelay':0.02," + settings + "}]},";
    return field_of(scene(
        "{'translation':[0,0,-4]," +
        source("'attenuation':'inverseDistance','reverbFeed':[7],'reverbFeedGain':[-6]") + "}"))[0];
  };
  const Signal response =
      with_reverb("'bypass':true,'properties':[{'frequency':1000,'RT60':0.3,'DSR':-10}]");
  EXPECT_EQ(response.size(), 100 + 0.32 * rate);
  EXPECT_FLOAT_EQ(response[0], 0.125);
  EXPECT_LT(level_db(slice(response, 1, 959)), -150);
  EXPECT_NEAR(level_db(slice(response, 960, 14400)) + 10 * std::log10(14400), -6.02 - 10 - 6, 0.01);
  EXPECT_EQ(with_reverb("'properties':[]").size(), 100);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("Reverb 7 is bypassed")));
  EXPECT_REFUSED(with_reverb("'bypass':false,'properties':[]"), InputError,
                 "reverb 7 has 0 frequencies");
}

}  // namespace
