#include "adm/common_definitions.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include "codecs/errors.hpp"
#include "codecs/labels.hpp"
#include "text/number.hpp"

namespace periphon::codecs {
namespace {

struct CommonSpeaker {
  std::string_view label;
  double azimuth_degrees;
  double elevation_degrees;
  std::optional<Triple> in_room = {};  ///< Of the Cartesian channel with the same last two digits.
};

constexpr double two_thirds = 0.667;

/// AC_00010001 onwards, and AC_00010801 onwards.
constexpr std::array<CommonSpeaker, 44> common_speakers{{
    {"M+030", 30, 0, Triple{-1, 1, 0}},
    {"M-030", -30, 0, Triple{1, 1, 0}},
    {"M+000", 0, 0, Triple{0, 1, 0}},
    {"LFE1", 0, -30, Triple{-1, 1, -1}},
    {"M+110", 110, 0, Triple{-1, -1, 0}},
    {"M-110", -110, 0, Triple{1, -1, 0}},
    {"M+022", 22.5, 0, Triple{-0.5, 1, 0}},
    {"M-022", -22.5, 0, Triple{0.5, 1, 0}},
    {"M+180", 180, 0, Triple{0, -1, 0}},
    {"M+090", 90, 0, Triple{-1, 0, 0}},
    {"M-090", -90, 0, Triple{1, 0, 0}},
    {"T+000", 0, 90, Triple{0, 0, 1}},
    {"U+030", 30, 30, Triple{-1, 1, 1}},
    {"U+000", 0, 30, Triple{0, 1, 1}},
    {"U-030", -30, 30, Triple{1, 1, 1}},
    {"U+110", 110, 30, Triple{-1, -1, 1}},
    {"U+180", 180, 30, Triple{0, -1, 1}},
    {"U-110", -110, 30, Triple{1, -1, 1}},
    {"U+090", 90, 30, Triple{-1, 0, 1}},
    {"U-090", -90, 30, Triple{1, 0, 1}},
    {"B+000", 0, -30, Triple{0, 1, -1}},
    {"B+045", 45, -30, Triple{-1, 1, -1}},
    {"B-045", -45, -30, Triple{1, 1, -1}},
    {"M+060", 60, 0, Triple{-1, two_thirds, 0}},
    {"M-060", -60, 0, Triple{1, two_thirds, 0}},
    {"M+135_DIFF", 135, 0},
    {"M-135_DIFF", -135, 0},
    {"M+135", 135, 0},
    {"M-135", -135, 0},
    {"U+135", 135, 30},
    {"U-135", -135, 30},
    {"LFE1", 45, -30, Triple{-1, 1, -1}},
    {"LFE2", -45, -30, Triple{1, 1, -1}},
    {"U+045", 45, 30},
    {"U-045", -45, 30},
    {"M+SC", 25, 0, Triple{-0.5, 1, 0}},
    {"M-SC", -25, 0, Triple{0.5, 1, 0}},
    {"M+045", 45, 0},
    {"M-045", -45, 0},
    {"UH+180", 180, 45, Triple{0, -two_thirds, 1}},
    {"M+150", 150, 0, Triple{-0.5, -1, 0}},
    {"M-150", -150, 0, Triple{0.5, -1, 0}},
    {"B+030", 30, -30},
    {"B-030", -30, -30},
}};

constexpr unsigned cartesian_bank = 8;

/// One Cartesian channel is each corner of the room in every layout. With side loudspeakers the
/// rear corners lie further back.
CommonSpeaker corner_in_pack(CommonSpeaker speaker, const std::string& pack) {
  const IdParts parts = parts_of(pack);
  const std::string system =
      system_of_common_pack(fmt::format("AP_0001{:04X}", parts.number & 0xFF));
  const bool has_sides = system == "0+7+0" || system == "4+7+0" || system == "4+9+0" ||
                         system == "3+7+0" || system == "9+10+3";
  if (!has_sides) return speaker;
  const double size = std::abs(speaker.azimuth_degrees);
  if (size == 110 || (size == 30 && speaker.elevation_degrees > 0))
    speaker.azimuth_degrees = std::copysign(size == 110 ? 135 : 45, speaker.azimuth_degrees);
  return speaker;
}

std::optional<CommonChannel> common_speaker(std::size_t bank, std::size_t place,
                                            const std::string& pack) {
  if (place >= common_speakers.size()) return std::nullopt;
  const CommonSpeaker& speaker = common_speakers[place];
  if (bank != 0 && (bank != cartesian_bank || !speaker.in_room)) return std::nullopt;
  CommonChannel channel;
  channel.emitter.kind =
      speaker.label.starts_with("LFE") ? Emitter::Kind::low_frequency : Emitter::Kind::bed;
  SceneBlock& block = channel.emitter.blocks[0];
  if (speaker.label.ends_with("SC"))
    channel.details.screen_edges[0] = speaker.azimuth_degrees > 0 ? 1 : -1;
  if (bank == 0) {
    block.position = {speaker.azimuth_degrees, speaker.elevation_degrees, 1};
    channel.details.bed.labels = {std::string(speaker.label)};
    return channel;
  }
  block.cartesian = true;
  block.position = speaker.in_room.value_or(Triple{});
  const CommonSpeaker meant = corner_in_pack(speaker, pack);
  channel.details.bed.place = {meant.azimuth_degrees, meant.elevation_degrees, 1};
  if (channel.emitter.kind == Emitter::Kind::low_frequency)
    channel.details.bed.labels = {std::string(speaker.label)};
  return channel;
}

}  // namespace

IdParts parts_of(const std::string& id) {
  std::uint32_t digits = 0;
  const std::size_t start = id.find('_') + 1;
  if (id.size() >= start + 8) std::from_chars(&id[start], &id[start + 8], digits, 16);
  return {digits >> 16, digits & 0xFFFF};
}

std::optional<CommonChannel> common_channel(const std::string& id, const std::string& pack) {
  const IdParts parts = parts_of(id);
  const std::size_t place = (parts.number & 0xFF) - 1;
  const std::size_t bank = parts.number >> 8;
  if (parts.type == 1) return common_speaker(bank, place, pack);
  CommonChannel channel;
  if (parts.type == 4 && bank < 3 && place < (bank == 2 ? 16U : 121U)) {
    channel.emitter = {.kind = Emitter::Kind::component, .index = place};
    if (bank > 0)
      channel.emitter.blocks[0].gain = bank == 1 ? n3d_to_sn3d(place) : fuma_to_sn3d(place);
  } else if (parts.type == 5 && bank == 0 && place < 2) {
    channel.emitter = {.kind = Emitter::Kind::ear, .index = place};
  } else {
    return std::nullopt;
  }
  return channel;
}

std::string system_of_common_pack(const std::string& id) {
  static const std::map<unsigned, std::string> systems{
      {0x01, "0+1+0"}, {0x02, "0+2+0"},  {0x03, "0+5+0"}, {0x0C, "0+5+0"},
      {0x04, "2+5+0"}, {0x05, "4+5+0"},  {0x10, "4+5+1"}, {0x07, "3+7+0"},
      {0x08, "4+9+0"}, {0x09, "9+10+3"}, {0x0F, "0+7+0"}, {0x17, "4+7+0"}};
  const IdParts parts = parts_of(id);
  const auto found = systems.find(parts.number);
  return parts.type == 1 && found != systems.end() ? found->second : "";
}

std::optional<std::size_t> order_of_common_pack(const std::string& id) {
  const IdParts parts = parts_of(id);
  const std::size_t order = parts.number & 0xF;
  const std::size_t normalization = parts.number >> 4;
  if (parts.type != 4 || normalization > 2 || order == 0 || order > (normalization == 2 ? 3U : 6U))
    return std::nullopt;
  return order;
}

std::optional<Triple> place_of_label(const std::string& label) {
  static const std::map<std::string, Triple> room{
      {"", {30, 0, 1}},    {"S", {110, 0, 1}},  {"SS", {90, 0, 1}},  {"RS", {135, 0, 1}},
      {"TS", {90, 30, 1}}, {"TF", {45, 30, 1}}, {"TR", {135, 30, 1}}};
  if ((label.starts_with("RC_L") || label.starts_with("RC_R")) && room.contains(label.substr(4))) {
    Triple place = room.at(label.substr(4));
    if (label[3] == 'R') place[0] = -place[0];
    return place;
  }
  static const std::map<std::string, double> layers{
      {"B", -30}, {"M", 0}, {"U", 30}, {"UH", 45}, {"T", 90}};
  const std::size_t sign = label.find_first_of("+-");
  const auto layer = layers.find(label.substr(0, sign));
  if (sign == std::string::npos || layer == layers.end()) return std::nullopt;
  const auto azimuth = parse_number(label.substr(sign));
  if (!azimuth || std::abs(*azimuth) > 180) return std::nullopt;
  return Triple{*azimuth, layer->second, 1};
}

}  // namespace periphon::codecs
