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
           {"\"version\": 1", "\"version\": 2", "line 2: \"version\" is that of a later"},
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
