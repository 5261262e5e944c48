#include <cmath>

#include "support/opus_streams.hpp"
#include "support/pulling.hpp"

namespace {

using namespace support;
using periphon::InputError;
using periphon::Target;

class GltfEmitters : public Fixture {
 protected:
  GltfEmitters() { save("a.wav", Audio{signal}); }

  /// Single quotes stand for double ones.
  std::string document(const std::string& emitter, const std::string& node) const {
    std::string text = "{'asset':{'version':'2.0'}," + more + "'nodes':[{" + node +
                       ",'extensions':{'KHR_audio_emitter':{'emitters':[0]}}}],'extensions':{'KHR_"
                       "audio_emitter':{'audio':[" +
                       audio + "],'sources':[" + sources + "],'emitters':[{" + emitter + "}]}}}";
    std::ranges::replace(text, '\'', '"');
    return text;
  }
  std::string scene(const std::string& emitter,
                    const std::string& node = "'translation':[-1,0,0]") {
    return save("a.gltf", document(emitter, node));
  }
  double gain_at(const std::string& positional, const std::string& node) {
    return field_of(scene("'type':'positional','sources':[0],'positional':{" + positional + "}",
                          node))[0][500] /
           signal[500];
  }

  const Signal signal = noise(2000, 1);
  std::string audio = "{'uri':'a.wav'}";
  std::string sources = "{'audio':0,'autoplay':true}";
  std::string more;
};

TEST_F(GltfEmitters, TheSampleIsOnTheLeftAndSixDecibelsDown) {
  SKIP_WITHOUT_SAMPLES();
  const Audio field = field_of(sample("awkward-scenes/khr-emitter.gltf"));
  EXPECT_LT(degrees_between(direction_of(field), direction(90, 0)), 0.01);
  EXPECT_NEAR(level_db(field[0]) - level_db(decoded(sample("awkward-scenes/noise.mp3"))[0]), -6.02,
              0.01);
}

TEST_F(GltfEmitters, DistanceAndConeFollowTheirFormulas) {
  const std::string ahead = "'translation':[0,0,-4]";
  EXPECT_NEAR(gain_at("", ahead), 0.25, 1e-4);
  EXPECT_NEAR(gain_at("'maxDistance':2", ahead), 0.5, 1e-4);
  EXPECT_NEAR(gain_at("'distanceModel':'linear','maxDistance':7,'rolloffFactor':0.5", ahead), 0.75,
              1e-4);
  EXPECT_NEAR(gain_at("'distanceModel':'exponential','refDistance':2,'rolloffFactor':3", ahead),
              0.125, 1e-4);
  // A node faces along its -z, so the listener is behind, ahead and to the side.
  const std::string cone =
      "'refDistance':9,'shapeType':'cone','coneInnerAngle':1.5707963,'coneOuterAngle':4.712389,'"
      "coneOuterGain':0.2";
  EXPECT_NEAR(gain_at(cone, ahead), 0.2, 1e-4);
  EXPECT_NEAR(gain_at(cone, ahead + ",'rotation':[0,1,0,0]"), 1, 1e-4);
  EXPECT_NEAR(gain_at(cone, "'translation':[3,0,0]"), 0.6, 1e-4);
}

TEST_F(GltfEmitters, AGlobalEmitterIsHeadLockedStereo) {
  const Audio stereo = tones(2, 2000);
  save("b.wav", stereo);
  audio += ",{'uri':'b.wav'}";
  sources =
      "{'audio':0,'autoplay':true,'gain':0.5},{'audio':0,'autoplay':true,'extensions':{'OMI_audio_"
      "opus':{'audio':1}}},{}";
  Audio wanted = stereo;
  for (Signal& ear : wanted) {
    for (size_t frame = 0; frame < ear.size(); ++frame)
      ear[frame] = 0.5F * (ear[frame] + 0.5F * signal[frame]);
  }
  const Audio field =
      rendered(scene("'type':'global','gain':0.5,'sources':[0,1,2]"), Target::field, facing(70));
  EXPECT_LT(error_db(channels(field, field.size() - 2, 2), wanted), -100);
}

TEST_F(GltfEmitters, AudioMayBeEmbeddedAndWaitsUnlessItAutoplays) {
  const std::string wav = read_file(folder / "a.wav");
  const std::string emitter = "'type':'positional','sources':[0]";
  const Audio wanted = plane_wave(signal, 5, direction(90, 0));
  audio = "{'uri':'data:audio/wav;base64," + run({"base64", "-w0", folder / "a.wav"}).out + "'}";
  EXPECT_LT(error_db(field_of(scene(emitter)), wanted), -90);
  audio = "{'bufferView':0,'mimeType':'audio/wav'}";
  more = "'buffers':[{}],'bufferViews':[{'buffer':0,'byteOffset':4,'byteLength':" +
         std::to_string(wav.size()) + "}],";
  const auto glb = [&] {
    const std::string text = document(emitter, "'translation':[-1,0,0]");
    return save("a.glb", "glTF" + little(2, 4) + little(0, 4) + little(text.size(), 4) + "JSON" +
                             text + little(wav.size() + 4, 4) + std::string("BIN\0....", 8) + wav);
  };
  EXPECT_LT(error_db(field_of(glb()), wanted), -90);
  sources = "{'audio':0}";
  EXPECT_EQ(field_of(glb())[0], Signal(2000));
}

TEST_F(GltfEmitters, AnotherAudioExtensionIsNamed) {
  more = "'extensionsUsed':['MSFT_audio_emitter','KHR_materials_unlit'],";
  EXPECT_REFUSED(field_of(scene("'type':'global'")), InputError,
                 "audio extension MSFT_audio_emitter");
  field_of(scene("'type':'global','sources':[0]"));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("MSFT_audio_emitter")));
  EXPECT_REFUSED(field_of(scene("'type':'global','sources':[3]")), InputError, "sources");
}

}  // namespace
