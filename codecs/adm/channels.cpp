#include "adm/channels.hpp"

#include <charconv>
#include <cmath>
#include <numbers>

#include "codecs/labels.hpp"
#include "codecs/letter_case.hpp"
#include "io/byte_reader.hpp"
#include "text/csv.hpp"

namespace periphon::codecs {
namespace {

using Kind = Emitter::Kind;

constexpr std::array<std::string_view, 6> type_names{
    "unknown", "DirectSpeakers", "Matrix", "Objects", "HOA", "Binaural"};

/// AC_00010001 onwards.
constexpr std::array<Speaker, 40> common_speakers{
    {{30, 0},    {-30, 0},   {0, 0},     {0, -30, true},  {110, 0},         {-110, 0}, {22.5, 0},
     {-22.5, 0}, {180, 0},   {90, 0},    {-90, 0},        {0, 90},          {30, 30},  {0, 30},
     {-30, 30},  {110, 30},  {180, 30},  {-110, 30},      {90, 30},         {-90, 30}, {0, -30},
     {45, -30},  {-45, -30}, {60, 0},    {-60, 0},        {135, 0},         {-135, 0}, {135, 0},
     {-135, 0},  {135, 30},  {-135, 30}, {45, -30, true}, {-45, -30, true}, {45, 30},  {-45, 30},
     {25, 0},    {-25, 0},   {45, 0},    {-45, 0},        {180, 45}}};

double to_sn3d(std::size_t acn, const std::string& normalization, const std::string& id) {
  const std::string name = upper_case(normalization);
  if (name.empty() || name == "SN3D") return 1;
  if (name == "N3D") return n3d_to_sn3d(acn);
  if (name != "FUMA" || acn > 15)
    fail("{} has the normalization \"{}\", which is not defined for it; use SN3D or N3D",
         printable(id), printable(normalization));
  return fuma_to_sn3d(acn);
}

std::optional<Emitter> common_channel(const std::string& id) {
  const IdParts parts = parts_of(id);
  const std::size_t place = (parts.number & 0xFF) - 1;
  const std::size_t bank = parts.number >> 8;
  Emitter emitter;
  if (parts.type == 1 && bank == 0 && place < common_speakers.size()) {
    emitter.kind = common_speakers[place].low_frequency ? Kind::low_frequency : Kind::bed;
    emitter.blocks[0].position = {common_speakers[place].azimuth_degrees,
                                  common_speakers[place].elevation_degrees, 1};
  } else if (parts.type == 4 && bank < 3 && place < (bank == 2 ? 16U : 121U)) {
    emitter = {.kind = Kind::component, .index = place};
    emitter.blocks[0].gain = to_sn3d(place, std::array{"SN3D", "N3D", "FuMa"}[bank], id);
  } else if (parts.type == 5 && bank == 0 && place < 2) {
    emitter = {.kind = Kind::ear, .index = place};
  } else {
    return std::nullopt;
  }
  return emitter;
}

void read_position(const Element& xml, SceneBlock& block) {
  constexpr std::array<std::string_view, 6> coordinates{"azimuth", "elevation", "distance",
                                                        "x",       "y",         "z"};
  std::array<std::optional<double>, 6> values;
  std::array<std::array<std::optional<double>, 2>, 2> bounds;
  for (const Element& position : xml.children("position")) {
    const auto index = static_cast<std::size_t>(
        std::ranges::find(coordinates, lower_case(position.text("coordinate"))) -
        coordinates.begin());
    if (index == coordinates.size())
      fail("{} has the unknown coordinate \"{}\"; correct it", printable(xml.id()),
           printable(position.text("coordinate")));
    const std::string bound = position.text("bound");
    if (bound.empty()) values[index] = position.number();
    if (!bound.empty() && index < 2) bounds[index][bound == "max" ? 1 : 0] = position.number();
  }
  block.cartesian = values[3] || values[4] || values[5];
  if (!block.cartesian && !values[0] && !values[1])
    fail("{} has no position; give it one", printable(xml.id()));
  const std::size_t first = block.cartesian ? 3 : 0;
  block.position = {values[first].value_or(0), values[first + 1].value_or(0),
                    values[first + 2].value_or(block.cartesian ? 0 : 1)};
  const auto range = [&](std::size_t axis) {
    return Range{bounds[axis][0].value_or(block.position[axis]),
                 bounds[axis][1].value_or(block.position[axis])};
  };
  if (!block.cartesian && bounds != decltype(bounds){}) block.snap = {range(0), range(1)};
  if (!xml.child("channelLock").flag()) return;
  block.snap.emplace();
  // It is a chord of the unit sphere.
  if (const auto limit = xml.child("channelLock").number("maxDistance"); limit && *limit < 2)
    block.snap_degrees = 360 / std::numbers::pi * std::asin(std::max(0.0, *limit) / 2);
}

/// By BS.2051's names, such as M+090, also as URNs, or by Dolby's for a room.
std::optional<Triple> place_of_label(const std::string& urn) {
  const std::string label = urn.substr(urn.rfind(':') + 1);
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

/// A place in the room does not say which loudspeaker is meant, as that depends on the layout.
void place_bed_by_label(const Element& xml, SceneBlock& block) {
  for (const std::string& label : xml.references("speakerLabel")) {
    if (const auto place = place_of_label(label); place && block.cartesian) {
      block.cartesian = false;
      block.position = *place;
    }
  }
}

void note_unrendered(const Element& block, const SceneBlock& read, const Reporter& reporter) {
  const auto positions = block.children("position");
  for (const auto& [name, used] :
       {std::pair{"objectDivergence", block.child("objectDivergence").flag()},
        {"zoneExclusion", static_cast<bool>(block.child("zoneExclusion").child("zone"))},
        {"depth", !read.cartesian && read.extent[2] > 0},
        {"screenRef", block.child("screenRef").flag()},
        {"screenEdgeLock",
         std::ranges::any_of(
             positions, [](const Element& one) { return !one.text("screenEdgeLock").empty(); })},
        {"nfcRefDist", block.child("nfcRefDist").flag()}}) {
    if (used)
      reporter.notice(NoticeKind::not_rendered,
                      fmt::format("it uses {}, which is not rendered", name));
  }
}

bool is_low_frequency(const Element& channel) {
  for (const Element& frequency : channel.children("frequency")) {
    if (frequency.text("typeDefinition") == "lowPass" && frequency.number() <= 200) return true;
  }
  const auto labels = channel.child("audioBlockFormat").references("speakerLabel");
  return std::ranges::any_of(
      labels, [](const std::string& label) { return label.find("LFE") != std::string::npos; });
}

std::size_t acn_of(const Element& block) {
  const double order = block.child("order").number().value_or(-1);
  const double degree = block.child("degree").number().value_or(99);
  if (order < 0 || order > 31 || std::abs(degree) > order || order != std::floor(order) ||
      degree != std::floor(degree))
    fail("{} needs an order from 0 to 31, and a degree within it; correct it",
         printable(block.id()));
  return static_cast<std::size_t>(order * (order + 1) + degree);
}

SceneBlock read_block(const Element& xml, const Emitter& emitter,
                      const std::string& normalization) {
  SceneBlock block;
  block.start_seconds = block.settled_seconds =
      xml.seconds("rtime").value_or(xml.seconds("lstart").value_or(0));
  block.end_seconds =
      block.start_seconds +
      xml.seconds("duration").value_or(xml.seconds("lduration").value_or(unbounded));
  block.gain = xml.child("gain").gain();
  block.importance = static_cast<int>(xml.child("importance").number().value_or(10));
  if (xml.child("headLocked")) block.head_locked = xml.child("headLocked").flag();
  if (emitter.kind == Kind::component)
    block.gain *= to_sn3d(
        emitter.index,
        xml.child("normalization") ? xml.child("normalization").text() : normalization, xml.id());
  if (emitter.kind == Kind::point || emitter.kind == Kind::bed) read_position(xml, block);
  if (emitter.kind == Kind::bed) place_bed_by_label(xml, block);
  if (emitter.kind != Kind::point) return block;

  const auto size = [&](const char* name) {
    return std::clamp(xml.child(name).number().value_or(0), 0.0, block.cartesian ? 1.0 : 360.0);
  };
  block.extent = {size("width"), size("height"), size("depth")};
  block.diffuse = std::clamp(xml.child("diffuse").number().value_or(0), 0.0, 1.0);
  const Element jump = xml.child("jumpPosition");
  block.settled_seconds =
      jump.flag() ? block.start_seconds + jump.seconds("interpolationLength").value_or(0)
                  : block.end_seconds;
  return block;
}

/// Times are rounded in the file, so blocks that all but touch are made to.
void join_blocks(std::vector<SceneBlock>& blocks) {
  constexpr double rounding_seconds = 3e-5;
  std::ranges::stable_sort(blocks, {}, &SceneBlock::start_seconds);
  for (std::size_t index = 1; index < blocks.size(); ++index) {
    if (blocks[index - 1].end_seconds > blocks[index].start_seconds - rounding_seconds)
      blocks[index - 1].end_seconds = blocks[index].start_seconds;
  }
  for (std::size_t index = 0; index < blocks.size(); ++index) {
    SceneBlock& block = blocks[index];
    block.settled_seconds = std::min(block.settled_seconds, block.end_seconds);
    const bool follows = index > 0 && blocks[index - 1].end_seconds == block.start_seconds;
    if (!follows || block.settled_seconds == unbounded) block.settled_seconds = block.start_seconds;
  }
}

}  // namespace

IdParts parts_of(const std::string& id) {
  std::uint32_t digits = 0;
  const std::size_t start = id.find('_') + 1;
  if (id.size() >= start + 8) std::from_chars(&id[start], &id[start + 8], digits, 16);
  return {digits >> 16, digits & 0xFFFF};
}

std::string type_of(const Element& element, const std::string& id) {
  const std::string definition = lower_case(element.text("typeDefinition"));
  for (const std::string_view name : type_names) {
    if (definition.size() >= 3 && lower_case(std::string(name)).starts_with(definition))
      return std::string(name);
  }
  const unsigned type = element.text("typeLabel").empty()
                            ? parts_of(id).type
                            : parts_of(element.text("typeLabel") + "0000").type;
  return std::string(type_names[type < type_names.size() ? type : 0]);
}

AdmChannel read_channel(const AdmDocument& document, const std::string& id, const std::string& from,
                        const std::string& normalization, const Reporter& reporter) {
  if (auto common = document.find(id) ? std::nullopt : common_channel(id))
    return {type_of({}, id), std::move(common)};
  const Element xml = document.follow(id, "audioChannelFormat", from);
  AdmChannel channel{type_of(xml, id), std::nullopt};
  const auto blocks = xml.children("audioBlockFormat");
  Emitter emitter;
  if (channel.type == "DirectSpeakers") {
    emitter.kind = is_low_frequency(xml) ? Kind::low_frequency : Kind::bed;
  } else if (channel.type == "HOA") {
    emitter = {.kind = Kind::component, .index = acn_of(blocks.empty() ? xml : blocks.front())};
  } else if (channel.type == "Binaural") {
    emitter = {
        .kind = Kind::ear,
        .index = lower_case(xml.text("audioChannelFormatName")).find("right") != std::string::npos
                     ? 1U
                     : 0U};
  } else if (channel.type != "Objects") {
    return channel;
  }
  if (!blocks.empty() || emitter.kind != Kind::ear) emitter.blocks.clear();
  for (const Element& block : blocks) {
    emitter.blocks.push_back(read_block(block, emitter, normalization));
    note_unrendered(block, emitter.blocks.back(), reporter);
  }
  join_blocks(emitter.blocks);
  channel.emitter = std::move(emitter);
  return channel;
}

}  // namespace periphon::codecs
