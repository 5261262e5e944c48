#include <regex>

#include "periphon/periphon.h"
#include "support/hrtf_sets.hpp"
#include "support/opus_streams.hpp"
#include "support/pulling.hpp"

namespace {

using namespace support;
using periphon::Notice;
using periphon::NoticeCode;
using periphon::NoticeSeverity;

class Notices : public Fixture {
 protected:
  periphon::NoticeHandler keep() {
    return periphon::with_codes([this](const Notice& notice) { kept.push_back(notice); });
  }
  size_t count(NoticeCode code) const { return std::ranges::count(kept, code, &Notice::code); }

  std::string damaged_opus() const {
    std::string bytes = ogg_file(encode_streams(tones(4, 3 * rate)));
    return save("damaged.opus", bytes.replace(bytes.size() * 2 / 3, 100, 100, 'x'));
  }

  std::vector<Notice> kept;
};

TEST_F(Notices, EachHasACodeASeverityAndTheSameLine) {
  const std::string file = save("a.wav", tones(4, 100));
  periphon::inspect(file, keep());
  periphon::inspect(file, collect_notices());
  ASSERT_EQ(kept.size(), 1);
  EXPECT_EQ(kept[0].code, NoticeCode::format_assumed);
  EXPECT_EQ(kept[0].severity, NoticeSeverity::info);
  EXPECT_EQ(kept[0].subject, file);
  EXPECT_THAT(notices(), ElementsAre(file + ": " + kept[0].text));
}

TEST_F(Notices, CodesSurviveABatchAndTheFilterCache) {
  periphon::RenderFileOptions options;
  options.hrtf.method = periphon::BinauralMethod::magls;
  toy_head(128, 8).write(options.hrtf.sofa = folder / "sparse.sofa");
  options.on_notice = keep();
  const std::vector<periphon::RenderJob> jobs{{save("a.wav", tones(16, 100)), folder / "out.wav"}};
  for (const size_t runs : {1, 2}) {
    periphon::render_files(jobs, options);
    EXPECT_EQ(count(NoticeCode::format_assumed), runs);
    EXPECT_EQ(count(NoticeCode::order_reduced), runs);
  }
}

TEST_F(Notices, AFloodOfOneKindLeavesRoomForDamage) {
  auto options = offline(periphon::Target::field);
  options.on_notice = keep();
  {
    periphon::Player player(periphon::Scene{{{.media = damaged_opus(), .order = 1}}}, options);
    for (int value = 0; value < 300; ++value) player.scene(0).set({"0", "gain", 61.0 + value});
    player.play();
    Tape(player).pull(3 * rate);
  }
  EXPECT_EQ(count(NoticeCode::value_clamped), 100);
  EXPECT_EQ(count(NoticeCode::notices_left_out), 1);
  const auto damage = std::ranges::find(kept, NoticeCode::damage_repaired, &Notice::code);
  ASSERT_NE(damage, kept.end());
  EXPECT_EQ(damage->severity, NoticeSeverity::error);
}

TEST_F(Notices, TheyReachCWithTheSameCodes) {
  periphon_options options = PERIPHON_OPTIONS_INIT;
  options.target = PERIPHON_TO_FIELD;
  options.notice_user = &kept;
  options.on_coded_notice = [](void* user, const periphon_notice* notice) {
    static_cast<std::vector<Notice>*>(user)->push_back(
        {static_cast<NoticeCode>(notice->code), static_cast<NoticeSeverity>(notice->severity),
         notice->subject, notice->text});
  };
  const std::string file = save("a.wav", tones(4, 100));
  periphon_input input = PERIPHON_INPUT_INIT;
  input.path = file.c_str();
  periphon_player* player = nullptr;
  ASSERT_EQ(periphon_player_create(&input, &options, &player), PERIPHON_OK);
  periphon_player_destroy(player);
  ASSERT_EQ(kept.size(), 1);
  EXPECT_EQ(static_cast<int>(kept[0].code), PERIPHON_NOTICE_FORMAT_ASSUMED);
  EXPECT_EQ(kept[0].subject, file);
  EXPECT_THAT(kept[0].text, testing::StartsWith("not tagged"));
}

TEST_F(Notices, BothHeadersNumberTheCodesAlike) {
  const auto numbered = [](const std::string& header, const std::string& pattern) {
    const std::string text = read_file(PERIPHON_SOURCE_DIR "/engine/include/periphon/" + header);
    const std::regex entry(pattern);
    Words entries;
    for (std::sregex_iterator match(text.begin(), text.end(), entry), end; match != end; ++match) {
      std::string& name = entries.emplace_back(match->str(1));
      for (char& letter : name) letter = std::tolower(letter);
    }
    return entries;
  };
  const Words in_c = numbered("c/notices.h", R"(PERIPHON_(?:NOTICE|SEVERITY)_(\w+ = \d+))");
  EXPECT_GT(in_c.size(), 25);
  EXPECT_EQ(in_c, numbered("notice.hpp", R"(\n  (\w+ = \d+),)"));
}

}  // namespace
