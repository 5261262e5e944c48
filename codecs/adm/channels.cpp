#include "adm/channels.hpp"

#include <algorithm>
#include <cmath>

#include "adm/common_definitions.hpp"
#include "adm/positions.hpp"
#include "codecs/labels.hpp"
#include "codecs/letter_case.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

using Kind = Emitter::Kind;

constexpr std::array<std::string_view, 6> type_names{
    "unknown", "DirectSpeakers", "Matrix", "Objects", "HOA", "Binaural"};

double to_sn3d(std::size_t acn, const std::string& normalization, const std::string& id) {
  const std::string name = upper_case(normalization);
  if (name.empty() || name == "SN3D") return 1;
  if (name == "N3D") return n3d_to_sn3d(acn);
  if (name != "FUMA" || acn > 15)
    fail(
        "{} has the normalization \"{}\", which is not defined for that component; use SN3D or N3D",
        printable(id), printable(normalization));
  return fuma_to_sn3d(acn);
}

/// BS.2127 leaves these out as well.
void note_unrendered(const Element& block, const Reporter& reporter) {
  for (const char* name : {"nfcRefDist", "screenRef"}) {
    if (block.child(name).flag())
      reporter.notice(NoticeKind::not_rendered,
                      fmt::format("it uses {} in HOA, which is not rendered", name));
  }
}

std::uint32_t add_details(BlockDetails own, std::vector<BlockDetails>& details) {
  details.push_back(std::move(own));
  return static_cast<std::uint32_t>(details.size() - 1);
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
  if (emitter.kind != Kind::point) return block;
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

std::optional<std::size_t> component_of(const AdmDocument& document, const std::string& id) {
  const Element xml = document.find(id);
  if (type_of(xml, id) != "HOA") return std::nullopt;
  if (xml) return acn_of(xml.child("audioBlockFormat") ? xml.child("audioBlockFormat") : xml);
  const auto common = common_channel(id, "");
  return common ? std::optional(common->emitter.index) : std::nullopt;
}

AdmChannel read_channel(const AdmDocument& document, const ChannelUse& use,
                        std::vector<BlockDetails>& details, const Reporter& reporter) {
  // A pack that a file spells out may differ from the common one with its ID.
  const std::string system = document.find(use.pack) ? "" : system_of_common_pack(use.pack);
  if (auto common = document.find(use.id) ? std::nullopt : common_channel(use.id, use.pack)) {
    if (parts_of(use.id).type == 1) {
      common->details.bed.system = system;
      common->emitter.blocks[0].details = add_details(std::move(common->details), details);
    }
    return {type_of({}, use.id), std::move(common->emitter)};
  }
  const Element xml = document.follow(use.id, "audioChannelFormat", use.from);
  AdmChannel channel{type_of(xml, use.id), std::nullopt};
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
  emitter.blocks.reserve(blocks.size());
  const bool is_bed = emitter.kind == Kind::bed || emitter.kind == Kind::low_frequency;
  std::uint32_t last_details = 0;
  for (const Element& xml_block : blocks) {
    SceneBlock block = read_block(xml_block, emitter, use.normalization);
    BlockDetails own;
    if (emitter.kind == Kind::point)
      read_object_position(xml_block, document.revision(), block, own, reporter);
    if (is_bed) {
      read_bed_position(xml_block, emitter.kind == Kind::low_frequency, block, own);
      own.bed.system = system;
    }
    if (emitter.kind == Kind::component) note_unrendered(xml_block, reporter);
    // No two beds share details, since what they mean depends on whether a channel is an LFE.
    if (own != details[last_details] || (is_bed && last_details == 0))
      last_details = !is_bed && own == details[0] ? 0 : add_details(std::move(own), details);
    block.details = last_details;
    emitter.blocks.push_back(block);
  }
  join_blocks(emitter.blocks);
  channel.emitter = std::move(emitter);
  return channel;
}

}  // namespace periphon::codecs
