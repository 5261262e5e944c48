#include "pcm/core_audio.hpp"

#include <bit>
#include <cmath>
#include <iterator>
#include <sstream>

#include "codecs/letter_case.hpp"
#include "codecs/units.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

constexpr const char* evidence = "its Core Audio channel layout";
constexpr std::size_t description_bytes = 20;

/// Each layout tag, then its channels. 204 is 22.2, whose outer front pair stands at 60 degrees.
constexpr std::string_view channels_by_tag =
    "108 L R Ls Rs, 109 L R Ls Rs C, 110 L R Ls Rs C Cs, 111 L R Ls Rs C Cs Lw Rw, "
    "112 L R Rls Rrs Vhl Vhr Ltr Rtr, 113 L R C, 114 C L R, 115 L R C Cs, 116 C L R Cs, "
    "117 L R C Ls Rs, 118 L R Ls Rs C, 119 L C R Ls Rs, 120 C L R Ls Rs, 121 L R C LFE Ls Rs, "
    "122 L R Ls Rs C LFE, 123 L C R Ls Rs LFE, 124 C L R Ls Rs LFE, 125 L R C LFE Ls Rs Cs, "
    "126 L R C LFE Ls Rs Lc Rc, 127 C Lc Rc L R Ls Rs LFE, 128 L R C LFE Ls Rs Rls Rrs, "
    "129 L R Ls Rs C LFE Lc Rc, 131 L R Cs, 132 L R Ls Rs, 133 L R LFE, 134 L R LFE Cs, "
    "135 L R LFE Ls Rs, 136 L R C LFE, 137 L R C LFE Cs, 138 L R Ls Rs LFE, 139 L R Ls Rs C Cs, "
    "140 L R Ls Rs C Rls Rrs, 141 C L R Ls Rs Cs, 142 C L R Ls Rs Cs LFE, "
    "143 C L R Ls Rs Rls Rrs, 144 C L R Ls Rs Rls Rrs Cs, "
    "145 L R C Vhc Lsd Rsd Ls Rs Vhl Vhr Lw Rw Csd Cs LFE LFE2, 148 L R Ls Rs C Lc Rc, "
    "150 L C R, 151 L C R Cs, 152 L C R LFE, 153 L R Cs LFE, 154 L C R Cs LFE, "
    "155 L C R Ls Rs Cs, 156 L C R Ls Rs Rls Rrs, 157 L C R Ls Rs LFE Cs, "
    "158 L C R Ls Rs LFE Ts, 159 L C R Ls Rs LFE Vhc, 160 L C R Ls Rs LFE Rls Rrs, "
    "161 L C R Ls Rs LFE Lc Rc, 162 L C R Ls Rs LFE Lsd Rsd, 163 L C R Ls Rs LFE Lw Rw, "
    "164 L C R Ls Rs LFE Vhl Vhr, 165 L C R Ls Rs LFE Cs Ts, 166 L C R Ls Rs LFE Cs Vhc, "
    "167 L C R Ls Rs LFE Ts Vhc, 168 C L R LFE, 169 C L R Cs LFE, 170 Lc Rc L R Ls Rs, "
    "171 C L R Rls Rrs Ts, 172 C Cs L R Rls Rrs, 173 Lc Rc L R Ls Rs LFE, "
    "174 C L R Rls Rrs Ts LFE, 175 C Cs L R Rls Rrs LFE, 176 Lc C Rc L R Ls Rs, "
    "177 Lc C Rc L R Ls Rs LFE, 178 Lc Rc L R Ls Rs Rls Rrs, 179 Lc C Rc L R Ls Cs Rs, "
    "180 Lc Rc L R Ls Rs Rls Rrs LFE, 181 Lc C Rc L R Ls Cs Rs LFE, 182 C L R Ls Rs LFE Cs, "
    "183 C L R Ls Rs Rls Rrs LFE, 184 C L R Ls Rs LFE Vhl Vhr, 185 L R Rls Rrs, "
    "186 L R C Rls Rrs, 187 L R C LFE Rls Rrs, 188 L R C LFE Cs Ls Rs, "
    "189 L R C LFE Rls Rrs Ls Rs, 192 L R C LFE Ls Rs Rls Rrs Vhl Vhr Ltr Rtr, "
    "193 L R C LFE Ls Rs Rls Rrs Lw Rw Vhl Vhr Ltm Rtm Ltr Rtr, 194 L R C LFE Ls Rs Ltm Rtm, "
    "195 L R C LFE Ls Rs Vhl Vhr Ltr Rtr, 196 L R C LFE Ls Rs Rls Rrs Ltm Rtm, 197 L R Cs C, "
    "198 L R Ls Rs Cs C, 199 L R Ls Rs Cs C LFE, 200 L C R Ls Cs Rs LFE, "
    "201 L R Ls Rs Rls Rrs C LFE, 202 L R Rls Rrs Ls Rs C LFE Vhl Vhr Ltr Rtr, "
    "203 L R Rls Rrs Ls Rs C LFE Vhl Vhr Ltm Rtm Ltr Rtr, "
    "204 Lw Rw C LFE2 Rls Rrs L R Cs LFE3 Lss Rss Vhl Vhr Vhc Ts Ltr Rtr Ltm Rtm Ctr Cb Lb Rb, "
    "205 L R C LFE Ls Rs Vhl Vhr, 206 L R C LFE2 Rls Rrs LFE3 Lss Rss Vhl Vhr Ctr, "
    "207 L R C LFE Ls Rs Vhl Vhr Lts Rts, 208 L R C LFE Ls Rs Vhl Vhr Vhc Lts Rts Ts, "
    "209 L R C LFE Ls Rs Lbs Rbs Vhl Vhr Vhc Lts Rts Ts, "
    "210 L R C LFE Rls Rrs Lss Rss Vhl Vhr Ltr Rtr, "
    "211 L R C LFE Rls Rrs Lss Rss Vhl Vhr Ltr Rtr Leos Reos, 212 L C R Rls Rrs, "
    "213 L C R Rls Rrs LFE, 214 L C R Ls Rs Cs LFE, 215 L C R Ls Rs Rls Rrs LFE, "
    "216 L R Rls Rrs C, 217 L R Rls Rrs C LFE, 218 L R Ls Rs C Cs LFE, "
    "219 L R Rls Rrs Ls Rs C LFE, ";

constexpr std::string_view channels_by_label =
    "1 L, 2 R, 3 C, 4 LFE, 5 Ls, 6 Rs, 7 Lc, 8 Rc, 9 Cs, 10 Lsd, 11 Rsd, 12 Ts, 13 Vhl, 14 Vhc, "
    "15 Vhr, 16 Ltr, 17 Ctr, 18 Rtr, 33 Rls, 34 Rrs, 35 Lw, 36 Rw, 37 LFE2, 44 Csd, 49 Ltm, "
    "51 Rtm, 52 Ltr, 53 Ctr, 54 Rtr, 55 Lss, 56 Rss, 57 Lb, 58 Rb, 59 Cb, 60 Lts, 61 Rts, "
    "62 LFE3, 63 Lbs, 64 Rbs, 65 Leos, 66 Reos, 200 W, 201 X, 202 Y, 203 Z, ";

/// From one of those two tables, in capitals. Empty if the number is not in it.
std::vector<std::string> names_after(std::uint32_t number, std::string_view table) {
  const std::string key = fmt::format("{} ", number);
  for (; !table.empty(); table.remove_prefix(table.find(',') + 2)) {
    if (!table.starts_with(key)) continue;
    std::istringstream names(
        upper_case(std::string(table.substr(key.size(), table.find(',') - key.size()))));
    return {std::istream_iterator<std::string>(names), {}};
  }
  return {};
}

/// Core Audio's azimuth grows to the right, and its axes are right, front and up.
std::optional<Speaker> speaker_at_coordinates(ByteReader& fields) {
  const std::uint32_t flags = fields.u32();
  const double first = std::bit_cast<float>(fields.u32());
  const double second = std::bit_cast<float>(fields.u32());
  const double third = std::bit_cast<float>(fields.u32());
  if ((flags & 2) != 0 && std::abs(first) <= 360 && std::abs(second) <= 90)
    return Speaker{0 - first, second};
  if ((flags & 1) == 0 || !std::isfinite(first + second + third)) return std::nullopt;
  return Speaker{std::atan2(0 - first, second) / radians_per_degree,
                 std::atan2(third, std::hypot(first, second)) / radians_per_degree};
}

Labels described_labels(ByteReader& fields, std::size_t channels) {
  constexpr std::uint32_t by_coordinates = 100;
  constexpr std::uint32_t acn_sn3d = 2;  // In the label's top half.
  constexpr std::uint32_t acn_n3d = 3;
  if (fields.remaining() / description_bytes != channels) return {};
  ChannelNames named{{}, "its Core Audio channel labels"};
  std::vector<Speaker> placed;
  for (std::size_t channel = 0; channel < channels; ++channel) {
    const std::uint32_t label = fields.u32();
    const auto speaker = speaker_at_coordinates(fields);
    const auto names = names_after(label, channels_by_label);
    std::string& name = named.names.emplace_back(names.empty() ? "" : names.front());
    if (label == by_coordinates && speaker) placed.push_back(*speaker);
    if (name.starts_with("LFE")) placed.push_back({0, 0, true});
    if (name == "W") named.convention = Convention::fuma;
    if (label >> 16 == acn_sn3d || label >> 16 == acn_n3d) {
      name = fmt::format("ACN {}", label & 0xFFFF);
      named.convention = label >> 16 == acn_n3d ? Convention::n3d : Convention::ambix;
    }
  }
  Labels labels = labels_from_speaker_names(named.names, evidence);
  if (named.convention) labels.clues.names.push_back(std::move(named));
  if (placed.size() == channels && channels > 2) {
    labels.speakers = std::move(placed);
    labels.evidence = evidence;
    labels.deliberate = true;
  }
  return labels;
}

}  // namespace

Labels core_audio_labels(ByteView layout, std::size_t channels) {
  if (layout.size() < 12) return {};
  ByteReader fields(layout, Endian::big, "its channel layout");
  const std::uint32_t tag = fields.u32() >> 16;
  const std::uint32_t bitmap = fields.u32();
  fields.skip(4);
  if (tag == 0) return described_labels(fields, channels);
  if (tag == 1) return labels_from_mask(channels, bitmap, evidence);
  if (tag == 107) return ambisonic_labels(Convention::fuma, evidence);
  if (tag == 190 || tag == 191)
    return ambisonic_labels(tag == 190 ? Convention::ambix : Convention::n3d, evidence);
  const std::vector<std::string> names = names_after(tag, channels_by_tag);
  return names.size() == channels ? labels_from_speaker_names(names, evidence) : Labels{};
}

}  // namespace periphon::codecs
