#include "tracking/osc.hpp"

#include "support/fixture.hpp"
#include "support/osc.hpp"

namespace {

using namespace support;

std::vector<periphon::engine::OscMessage> parsed(const std::string& packet) {
  return periphon::engine::parse_osc(
      {reinterpret_cast<const uint8_t*>(packet.data()), packet.size()});
}

TEST(Osc, NumbersAreFoundAmongEveryOtherType) {
  const std::string packet = osc_text("/a") + osc_text(",sTitdmh") + osc_text("four") + big(-3, 4) +
                             big(1, 8) + big(0x3FF8000000000000, 8) + big(0, 4) + big(-5, 8);
  const auto messages = parsed(packet);
  ASSERT_EQ(messages.size(), 1);
  const auto other = testing::IsNan();
  EXPECT_THAT(messages[0].values, ElementsAre(other, other, -3, other, 1.5, other, -5));
  for (size_t size = 0; size < packet.size(); ++size)
    EXPECT_THAT(parsed(packet.substr(0, size)), IsEmpty()) << size;
  EXPECT_THAT(parsed(packet + big(0, 4)), IsEmpty());
}

TEST(Osc, ABlobSpoilsOnlyItsOwnMessageUnlessItOverruns) {
  const auto beside_a_pose = [](uint64_t blob_bytes) {
    return parsed(osc_bundle({osc_text("/b") + osc_text(",b") + big(blob_bytes, 4) + osc_text("xy"),
                              osc("/ypr", "fff", {1, 2, 3})}));
  };
  ASSERT_EQ(beside_a_pose(2).size(), 1);
  EXPECT_THAT(beside_a_pose(2)[0].values, ElementsAre(1, 2, 3));
  EXPECT_THAT(beside_a_pose(0xFFFFFFFF), IsEmpty());
}

}  // namespace
