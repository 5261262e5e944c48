#include <lo/lo.h>

#include <cstring>
#include <random>

#include "support/fixture.hpp"
#include "tracking/osc.hpp"

namespace {

std::vector<uint8_t> written_by_liblo(std::mt19937& random) {
  lo_message message = lo_message_new();
  for (size_t count = random() % 6; count > 0; --count) {
    const auto value = static_cast<int32_t>(random());
    const std::array<std::function<void()>, 7> adders{
        [&] { lo_message_add_int32(message, value); },
        [&] { lo_message_add_int64(message, int64_t{value} * 4099); },
        [&] { lo_message_add_float(message, static_cast<float>(value) / 7); },
        [&] { lo_message_add_double(message, value / 7.0); },
        [&] { lo_message_add_string(message, std::string(value & 7, 's').c_str()); },
        [&] { lo_message_add_true(message); },
        [&] {
          lo_message_add_timetag(message, {1, 2});
        }};
    adders[random() % adders.size()]();
  }
  const std::string address = "/" + std::string(random() % 9, 'a');
  std::vector<uint8_t> packet(lo_message_length(message, address.c_str()));
  lo_message_serialise(message, address.c_str(), packet.data(), nullptr);
  lo_message_free(message);
  return packet;
}

template <class Number>
double stored_at(const void* argument) {
  Number value{};
  std::memcpy(&value, argument, sizeof value);
  return static_cast<double>(value);
}

TEST(Osc, AgreesWithLibloOnWholeAndDamagedMessages) {
  std::mt19937 random(1);
  size_t refused = 0;
  for (int trial = 0; trial < 4000; ++trial) {
    std::vector<uint8_t> packet = written_by_liblo(random);
    if (trial % 2 == 1) packet[1 + random() % (packet.size() - 1)] = "\0,fisdz"[random() % 7];
    const auto ours = periphon::engine::parse_osc(packet);
    lo_message theirs = lo_message_deserialise(packet.data(), packet.size(), nullptr);
    ASSERT_EQ(ours.size(), theirs != nullptr ? 1 : 0) << trial;
    refused += ours.empty() ? 1 : 0;
    if (ours.empty()) continue;
    EXPECT_EQ(ours[0].types, lo_message_get_types(theirs));
    for (size_t index = 0; index < ours[0].types.size(); ++index) {
      const void* argument = lo_message_get_argv(theirs)[index];
      const char type = ours[0].types[index];
      EXPECT_THAT(ours[0].values[index],
                  testing::NanSensitiveDoubleEq(type == 'i'   ? stored_at<int32_t>(argument)
                                                : type == 'h' ? stored_at<int64_t>(argument)
                                                : type == 'f' ? stored_at<float>(argument)
                                                : type == 'd' ? stored_at<double>(argument)
                                                              : NAN));
    }
    lo_message_free(theirs);
  }
  EXPECT_GT(refused, 300);
}

}  // namespace
