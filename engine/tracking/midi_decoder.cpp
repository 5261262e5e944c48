#include "tracking/midi_decoder.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "render/geometry.hpp"

namespace periphon::engine {
namespace {

constexpr std::uint8_t controller_on_channel_1 = 0xB0;
constexpr std::size_t first_high_controller = 16;
constexpr std::size_t first_low_controller = 48;
constexpr std::array<std::uint8_t, 5> supperware_pose{0xF0, 0x00, 0x21, 0x42, 0x40};

OscMessage message_of(std::string address, std::vector<double> values) {
  return {std::move(address), std::string(values.size(), 'f'), std::move(values)};
}

/// From a matrix that is listed row by row.
std::vector<double> quaternion_of_matrix(const std::vector<double>& m) {
  const render::Quaternion q =
      render::from_axes({m[0], m[3], m[6]}, {m[1], m[4], m[7]}, {m[2], m[5], m[8]});
  return {q.w, q.x, q.y, q.z};
}

/// `body` follows the message's number, and includes its last byte.
void take_supperware(std::span<const std::uint8_t> body, TrackerMessages& out) {
  constexpr std::array<std::size_t, 3> counts{3, 4, 9};
  if (body.empty() || body[0] >= counts.size() || body.size() != 2 * counts[body[0]] + 2 ||
      body.back() != 0xF7) {
    out.ignored.push_back(fmt::format("a Supperware message of {} bytes that is no pose",
                                      body.size() + supperware_pose.size()));
    return;
  }
  std::vector<double> values;
  for (std::size_t at = 1; at + 1 < body.size(); at += 2) {
    const int bits = (body[at] & 0x7F) << 7 | (body[at + 1] & 0x7F);
    values.push_back((bits >= 0x2000 ? bits - 0x4000 : bits) / 2048.0);
  }
  out.messages.push_back(message_of(body[0] == 0 ? "/supperware/ypr" : "/supperware/quaternion",
                                    body[0] == 2 ? quaternion_of_matrix(values) : values));
}

}  // namespace

void MidiDecoder::take(std::span<const std::uint8_t> message, TrackerMessages& out) {
  if (message.size() == 3 && message[0] == controller_on_channel_1) {
    take_controller(message[1], message[2] & 0x7FU, out);
  } else if (message.size() >= supperware_pose.size() &&
             std::ranges::equal(message.first(supperware_pose.size()), supperware_pose)) {
    take_supperware(message.subspan(supperware_pose.size()), out);
  }
}

void MidiDecoder::take_controller(std::size_t number, unsigned value, TrackerMessages& out) {
  if (number - first_low_controller < low_bytes_.size())
    low_bytes_[number - first_low_controller] = value;
  const std::size_t index = number - first_high_controller;
  if (index >= values_.size()) return;
  if (last_controller_ >= index) end_burst(out);
  values_[index] = value << 7 | low_bytes_[index];
  last_controller_ = index;
  if (index == 3) end_burst(out);
}

// The tracker does not say which mode its switch is in. Only a quaternion has a fourth value, but
// that is not sent while it stays the same. So the length decides: at rest, angles would give 0.
void MidiDecoder::end_burst(TrackerMessages& out) {
  if (!last_controller_) return;
  const bool has_fourth = std::exchange(last_controller_, std::nullopt) == std::size_t{3};
  std::vector<double> parts;
  double squared = 0;
  for (const auto& value : values_) {
    parts.push_back(value ? *value / 8191.0 - 1 : parts.empty() ? 1 : 0);
    squared += parts.back() * parts.back();
  }
  const bool unit = std::abs(squared - 1) < 0.02 && values_[0];
  if (has_fourth) mode_ = Mode::quaternion;
  doubtful_bursts_ = has_fourth || unit ? 0 : doubtful_bursts_ + 1;
  if (doubtful_bursts_ >= (mode_ == Mode::quaternion ? 4 : 1) && values_[0]) {
    mode_ = Mode::angles;
    doubtful_bursts_ = 0;
  }
  if (mode_ != Mode::angles && (unit || has_fourth)) {
    out.messages.push_back(message_of("/mrheadtracker/quaternion", parts));
  } else if (mode_ != Mode::quaternion) {
    const auto angle = [this](std::size_t index) {
      return values_[index] ? *values_[index] / 2607.59 - std::numbers::pi : 0;
    };
    out.messages.push_back(message_of("/mrheadtracker/ypr", {angle(0), angle(1), angle(2)}));
  }
}

}  // namespace periphon::engine
