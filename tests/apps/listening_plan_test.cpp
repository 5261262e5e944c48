#include <algorithm>
#include <cmath>
#include <regex>

#include "support/adm.hpp"
#include "support/fixture.hpp"

namespace {

using namespace support;

class ListeningPlan : public Fixture {
 protected:
  ListeningPlan() { save("é.wav", field(0)); }

  static Audio field(size_t early_frames, float amplitude = 0.1F, size_t frames = 30000) {
    return plane_wave(slice(noise(40000, 1, amplitude), 1000 + early_frames, frames), 2,
                      direction(30, 0));
  }
  static Finished listen(const Words& words) {
    return run(Words{PERIPHON_PROGRAM, "listen"} + words);
  }
  Finished check(const std::string& text) const {
    return listen({"check", save("plan.json", text)});
  }
  std::string changed(const std::string& from, const std::string& to) const {
    std::string text = plan;
    return text.replace(text.find(from), from.size(), to);
  }

  const std::string plan = R"({
  "version": 1,
  "method": "mushra", "binaural": "magls",
  "items": [
    {"name": "Café", "reference": "é.wav"}
  ],
  "conditions": [
    {"name": "Low", "order": 1},
    {"name": "Coded", "opus": {"kbps": 400}}
  ]
})";
};

TEST_F(ListeningPlan, ReadsTheSameHoweverItWasSaved) {
  const Finished clean = check(plan);
  ASSERT_EQ(clean.code, 0) << clean.err;
  EXPECT_THAT(clean.out, HasSubstr("Café: anchor70"));
  const std::string latin = std::regex_replace(plan, std::regex("é"), "\xE9");
  const std::string windows = std::regex_replace(latin, std::regex("\n"), "\r\n");
  for (const std::string& text :
       {"\xEF\xBB\xBF" + plan, latin, windows, as_utf16(windows), changed("é.wav", R"(.\\é.wav)"),
        changed("mushra", "MUSHRA"), "// Ours\n" + plan})
    EXPECT_EQ(check(text).out, clean.out);
}

TEST_F(ListeningPlan, AnUpmixComesAfterTheCodec) {
  const Finished result =
      check(changed(R"({"kbps": 400})", R"({"kbps": 400}, "upmix": true, "order": 3)"));
  ASSERT_EQ(result.code, 0) << result.err;
  EXPECT_THAT(result.out + result.err, Not(HasSubstr("changes nothing")));
  size_t encoded = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder / "")) {
    if (entry.path().extension() != ".opus") continue;
    EXPECT_EQ(periphon::inspect(entry.path()).links[0].order, 1);
    ++encoded;
  }
  EXPECT_EQ(encoded, 1);
  EXPECT_EQ(check(changed(R"("order": 1)", R"("upmix": true)")).code, 0);
}

TEST_F(ListeningPlan, AFaultIsNamedWithItsLineAndKey) {
  for (const auto& [from, to, complaint] : std::vector<std::array<std::string, 3>>{
           {"\"version\": 1", "\"version\": 3", "line 2: \"version\" is that of a later"},
           {"\"version\": 1,", "", "line 1: \"version\" is missing"},
           {"binaural", "binarual", "line 3: \"binarual\" is not a key"},
           {"\"binaural\"", "\"method\"", "line 3: \"method\" comes twice"},
           {"mushra", "musha", "line 3: \"method\" is \"musha\"; make it"},
           {"\"reference\"", "\"referance\"", "line 5: \"items[0].referance\" is not a key"},
           {"\"é.wav\"", R"("é.wav", "files": {"Lo": "a"})",
            "line 5: \"items[0].files.Lo\" is not a key"},
           {"\"order\": 1", "\"order\": \"1\"",
            "line 8: \"conditions[0].order\" is \"1\"; make it a number"},
           {", \"order\": 1", "", "line 8: \"conditions[0]\" is the same as the reference"},
           {"\"order\": 1", R"("order": 1, "upmix": true)",
            "line 8: \"conditions[0].order\" is the order that"},
           {"kbps", "kpbs", "line 9: \"conditions[1].opus.kpbs\" is not a key"},
           {"Coded", "low", "line 9: \"conditions[1].name\" is \"low\", which is taken"},
           {"400}}", "400}},", "line 10"},
           {"400", std::string(100000, '['), "line 9: it nests deeper"}}) {
    const Finished result = check(changed(from, to));
    EXPECT_EQ(result.code, 1);
    EXPECT_THAT(result.err, AllOf(HasSubstr("plan.json: "), HasSubstr(complaint)));
  }
}

TEST_F(ListeningPlan, AKeyOfVersion2NeedsThatVersion) {
  for (const auto& [from, to] : std::vector<std::array<std::string, 2>>{
           {"mushra", "preference"},
           {"\"items\"", R"("seed": 1, "items")"},
           {"\"order\": 1", R"("gain_db": -3)"},
           {"\"é.wav\"}",
            R"("é.wav"}, {"name": "b", "reference": "é.wav", "training_only": true})"}}) {
    const std::string text = changed(from, to);
    EXPECT_THAT(check(text).err, HasSubstr("came with version 2 of plans; set \"version\" to 2"));
    EXPECT_EQ(check(std::regex_replace(text, std::regex("sion\": 1"), "sion\": 2")).code, 0) << to;
  }
}

TEST_F(ListeningPlan, AFaultInAKeyOfVersion2IsNamed) {
  save("typo.json", std::string(R"({"welcom_heading": "Hallo"})"));
  save("lost.json", std::string(R"({"listener": "Person {kode}"})"));
  const std::string steps = R"("staircase": {"key": "latency_ms", "values": )";
  for (
      const auto& [method, keys, complaint] : std::vector<std::array<std::string, 3>>{
          {"abx", R"("rating": {})", "\"rating\" belongs to another method"},
          {"abx", R"("anchors": [])", "\"anchors\" belong to MUSHRA"},
          {"abx", R"("rests": {"seconds": 5})", "\"rests\" does not say when"},
          {"abx", R"("level": {"measured_db_spl": 70})", "\"level.gain_db\" is missing"},
          {"abx", R"("listeners": [{"code": "É 1"}, {"code": "é1"}])", "is the same as an earlier"},
          {"abx", R"("listeners": [{"code": "a", "hrtf": "no.sofa"}])", "no.sofa is missing"},
          {"abx", R"("text": "none.json")", "\"text\" names no file"},
          {"abx", R"("text": "typo.json")", "typo.json: line 1: \"welcom_heading\" is not a key"},
          {"abx", R"("text": "lost.json")", "\"listener\" must have {code} in it"},
          {"mushra",
           R"("anchors": [{"name": "a", "order": 0, "mid": true}, {"name": "b", "order": 1, "mid": true}])",
           "is set for a second anchor"},
          {"localisation", R"("seed": 1)", "\"items[0]\" needs either \"directions\""},
          {"rating", R"("seed": 1)", "\"rating.attributes\" has nothing in it"},
          {"rating",
           R"("rating": {"attributes": [{"name": "a", "labels": ["x", "y"], "min": 0, "max": 1, "step": 0.3}]})",
           "give a step that divides the range"},
          {"staircase", steps + "[10, 20, 40]}", "starts with the hardest"},
          {"staircase", steps + "[40, 10, 20]}", "must only rise or only fall"},
          {"staircase", steps + R"([40, 20, 10], "alternatives": 2, "down": 1})", "from 2 to 4"},
          {"staircase", R"("staircase": {"key": "kbps", "values": [50, 99, 200]})",
           "\"conditions[1].opus.kbps\" is what the staircase changes"}}) {
    const Finished result = check(std::regex_replace(
        changed("\"mushra\"", '"' + method + "\", " + keys), std::regex("sion\": 1"), "sion\": 2"));
    EXPECT_EQ(result.code, 1) << keys;
    EXPECT_THAT(result.err, HasSubstr(complaint));
  }
}

TEST_F(ListeningPlan, InitWritesAPlanThatPassesForEveryMethod) {
  for (const std::string method : {"bs1116", "preference", "rating", "staircase", "localisation"}) {
    if (method == "localisation") save("mono.wav", Audio{noise(30000, 1, 0.1F)});
    const std::string file = folder / (method + ".json");
    ASSERT_EQ(listen({"init", folder.path, "--method", method, "-o", file}).code, 0);
    const Finished found = listen({"check", file});
    EXPECT_EQ(found.code, 0) << found.err;
  }
  listen({"text", "-o", folder / "text.json"});
  keep_as_seed(read_file(folder / "text.json"));
  save("half.json", std::string(R"({"language": "de", "play": "Abspielen"})"));
  const auto with_text = [&](const std::string& name) {
    return check(changed("1,", "2, \"text\": \"" + name + "\","));
  };
  EXPECT_THAT(with_text("text.json").err, Not(HasSubstr("English")));
  EXPECT_THAT(with_text("half.json").err, HasSubstr("stay in English: listener, hand_over"));
}

TEST_F(ListeningPlan, AStaircaseEncodesEachBitrateOnce) {
  const Finished result = check(R"({"version": 2, "method": "staircase", "binaural": "magls",
    "staircase": {"key": "kbps", "values": [60, 120, 480]},
    "items": [{"name": "a", "reference": "é.wav"}],
    "conditions": [{"name": "Opus", "opus": {"family": 2}}]})");
  EXPECT_THAT(result.out, AllOf(HasSubstr("a: Opus at 120"), HasSubstr("at most 61")));
  std::vector<double> kbps;
  for (const auto& entry : std::filesystem::directory_iterator(folder / "plan-results/encoded"))
    kbps.push_back(8e-3 * entry.file_size() * rate / 30000);
  std::ranges::sort(kbps);
  ASSERT_EQ(kbps.size(), 3);
  for (size_t step = 0; step < 3; ++step)
    EXPECT_NEAR(kbps[step] / (std::array{60, 120, 480}[step]), 1, 0.3);
}

TEST_F(ListeningPlan, APlacedSoundKeepsItsDirectionThroughTheCodecAndTheUpmix) {
  save("mono.wav", Audio{tone(300, 30000, 0.2)});
  const std::string text = R"({"version": 2, "method": "localisation", "binaural": "magls",
    "items": [{"name": "a", "reference": "mono.wav", "directions": [[230, 20]]}],
    "conditions": [{"name": "Opus", "order": 1, "opus": {"kbps": 512}}, {"name": "Up", "upmix": true}]})";
  const Finished result = check(text);
  EXPECT_THAT(result.out, HasSubstr("a at -130, 20: Up")) << result.err;
  const Audio wanted = plane_wave(tone(300, 30000, 0.2), 1, direction(-130, 20));
  size_t files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder / "plan-results/encoded")) {
    const Audio field = rendered(entry.path(), periphon::Target::field);
    EXPECT_LT(error_db(slice(field, 5000, 20000), slice(wanted, 5000, 20000)), -25);
    ++files;
  }
  EXPECT_EQ(files, 2);
  EXPECT_THAT(check(std::regex_replace(text, std::regex("mono"), "é")).err,
              HasSubstr("has 9 channels, and \"directions\" places only mono sounds"));
}

TEST_F(ListeningPlan, AConditionThatDiffersInFollowingTheHeadIsPointedOut) {
  const auto locked = HasSubstr("Low: is head-locked, and the reference follows head turns");
  EXPECT_THAT(check(plan).err, Not(HasSubstr("head-locked")));
  EXPECT_THAT(check(changed("\"order\": 1", "\"order\": 0")).err, locked);
  EXPECT_THAT(check(changed("\"order\": 1", R"("order": 1, "tracking": false)")).err, locked);
  save("stereo.wav", tones(2, 30000));
  EXPECT_THAT(check(changed("\"é.wav\"", R"("stereo.wav", "files": {"Low": "é.wav"})")).err,
              HasSubstr("Low: follows head turns, and the reference is head-locked"));
}

TEST_F(ListeningPlan, InitMakesConditionsOfSubfoldersAndCheckFindsTheirFaults) {
  Audio clipped = field(0, 3);
  for (float& sample : clipped[0]) sample = std::clamp(sample, -1.0F, 1.0F);
  for (const auto& [name, audio] :
       {std::pair{"early", field(240)},
        {"quiet", field(0, 0.05F)},
        {"short", field(0, 0.1F, 27000)},
        {"clipped", clipped},
        {"copy", field(0)},
        {"other", plane_wave(noise(30000, 7, 0.1F), 2, direction(30, 0))},
        {"good", field(0, 0.101F)}}) {
    std::filesystem::create_directory(folder / name);
    save(name + std::string("/é.wav"), audio);
  }
  ASSERT_EQ(listen({"init", folder.path}).code, 0);
  EXPECT_THAT(listen({"init", folder.path}).err, HasSubstr("is there already"));
  const Finished found = listen({"check", folder / "plan.json", "--strict"});
  EXPECT_EQ(found.code, 1);
  for (const char* fault : {"early: is 5.0 ms early", "quiet: is -6.0 LU", "short: is 0.562 s long",
                            "clipped: is clipped", "clipped: peaks at +",
                            "copy: is the same as the reference", "other: does not resemble"})
    EXPECT_THAT(found.err, HasSubstr(fault));
  EXPECT_THAT(found.err, Not(HasSubstr(": good:")));

  const std::string matched =
      std::regex_replace(read_file(folder / "plan.json"), std::regex("false"), "true");
  EXPECT_THAT(check(matched).err, Not(HasSubstr(" LU")));
  std::filesystem::remove(folder / "early/é.wav");
  std::filesystem::remove(folder / "short/é.wav");
  EXPECT_THAT(check(matched).err,
              AllOf(HasSubstr("early/é.wav is missing"), HasSubstr("short/é.wav is missing")));
}

TEST_F(ListeningPlan, InitDerivesConditionsFromBareReferences) {
  ASSERT_EQ(listen({"init", folder.path, "--method", "abx"}).code, 0);
  const Finished found = listen({"check", folder / "plan.json"});
  EXPECT_EQ(found.code, 0) << found.err;
  EXPECT_THAT(found.out, AllOf(HasSubstr("é: Opus 108k"), HasSubstr("é: First order"),
                               HasSubstr("with 4 trials of a condition, one listener alone cannot"),
                               HasSubstr("trials for each listener: 13")));
}

TEST_F(ListeningPlan, ASettingThatChangesNothingIsPointedOut) {
  const auto idle = HasSubstr("Low: is the same as the reference");
  EXPECT_THAT(check(changed("\"order\": 1", "\"order\": 2")).err, idle);
  EXPECT_THAT(check(changed("\"order\": 1", "\"latency_ms\": 0.5")).err, idle);
  const std::string untracked = changed("\"order\": 1", "\"tracking\": false");
  EXPECT_THAT(check(untracked).err, Not(idle));
  save("é.wav", tones(2, 30000));
  EXPECT_THAT(check(untracked).err, idle);
}

TEST_F(ListeningPlan, AnItemCanNameItsFormat) {
  const Finished ambix = check(plan);
  EXPECT_THAT(ambix.err, HasSubstr("the item's \"format\" overrides"));
  Audio n3d = field(0);
  for (size_t acn = 1; acn < 9; ++acn) {
    for (float& sample : n3d[acn]) sample *= std::sqrt(acn < 4 ? 3.0F : 5.0F);
  }
  save("n3d.wav", n3d);
  const auto uncoded = [](const std::string& table) { return table.substr(0, table.find("Low")); };
  EXPECT_EQ(uncoded(check(changed("é.wav\"", R"(n3d.wav", "format": "n3d")")).out),
            uncoded(ambix.out));
}

TEST_F(ListeningPlan, WindowsQuotationMarksAreKept) {
  EXPECT_THAT(
      check(changed("Café\", \"reference\": \"é", "\x93\x8Cuvre\x94 \x80\", \"reference\": \"\xE9"))
          .out,
      HasSubstr("“Œuvre” €: Low"));
}

TEST_F(ListeningPlan, ATrackingConditionNeedsATracker) {
  const Finished result =
      listen({"run", save("plan.json", changed("\"order\": 1", "\"tracking\": false"))});
  EXPECT_EQ(result.code, 2);
  EXPECT_THAT(result.err, HasSubstr("give --tracker"));
}

}  // namespace
