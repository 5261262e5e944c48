#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>
#include <numbers>
#include <string_view>
#include <tuple>

#include "codecs/labels.hpp"

namespace periphon::codecs {
namespace {

constexpr std::uint64_t lfe_bit = 0x8;
constexpr std::uint64_t back_bits = 0x30;
constexpr std::uint64_t side_bits = 0x600;

/// By mask bit, at the angles of ITU-R BS.2051.
constexpr std::array<Speaker, 18> wave_speakers{{{30, 0},
                                                 {-30, 0},
                                                 {0, 0},
                                                 {0, 0, true},
                                                 {135, 0},
                                                 {-135, 0},
                                                 {15, 0},
                                                 {-15, 0},
                                                 {180, 0},
                                                 {90, 0},
                                                 {-90, 0},
                                                 {0, 90},
                                                 {45, 30},
                                                 {0, 30},
                                                 {-45, 30},
                                                 {135, 30},
                                                 {180, 30},
                                                 {-135, 30}}};

/// Quad in its usual spellings, or simply the first so many speakers.
bool is_editor_default(std::size_t channels, std::uint64_t mask) {
  if (channels == 4 && (mask == 0x33 || mask == 0x603 || mask == 0x107)) return true;
  return channels != 6 && channels > 3 && field_shape(channels) && std::has_single_bit(mask + 1);
}

/// 0 if a mask has no bit for it. Beside a rear pair, "surround" means the sides.
std::uint64_t mask_bit_of(const std::string& name, bool has_rear_pair) {
  // Core Audio's abbreviations, then those of Dolby, Pro Tools and FFmpeg.
  constexpr std::array<std::string_view, 18> names_by_bit{
      " L FL LEFT ",   " R FR RIGHT ",     " C FC CENTRE CENTER ",
      " LFE SUB ",     " RLS LRS LSR BL ", " RRS RSR BR ",
      " LC FLC ",      " RC FRC ",         " CS BC ",
      " LSD LSS SL ",  " RSD RSS SR ",     " TS TC ",
      " VHL LTF TFL ", " VHC TFC ",        " VHR RTF TFR ",
      " LTR TBL ",     " CTR TBC ",        " RTR TBR "};
  if (name == "LS") return has_rear_pair ? 0x200 : 0x10;
  if (name == "RS") return has_rear_pair ? 0x400 : 0x20;
  for (std::size_t place = 0; place < names_by_bit.size(); ++place) {
    if (names_by_bit[place].find(' ' + name + ' ') != std::string_view::npos)
      return std::uint64_t{1} << place;
  }
  return 0;
}

std::optional<Speaker> speaker_beyond_masks(const std::string& name) {
  static const std::map<std::string, Speaker> speakers{
      {"LW", {60, 0}},           {"RW", {-60, 0}},   {"LTM", {90, 30}},
      {"RTM", {-90, 30}},        {"LTS", {110, 30}}, {"RTS", {-110, 30}},
      {"LBS", {150, 0}},         {"RBS", {-150, 0}}, {"LEOS", {15, 0}},
      {"REOS", {-15, 0}},        {"LB", {45, -15}},  {"RB", {-45, -15}},
      {"CB", {0, -15}},          {"CSD", {180, 0}},  {"LFE2", {45, -15, true}},
      {"LFE3", {-45, -15, true}}};
  const auto found = speakers.find(name);
  return found != speakers.end() ? std::optional(found->second) : std::nullopt;
}

}  // namespace

std::vector<Speaker> speakers_of_mask(std::uint64_t mask) {
  // With one surround pair, as in 5.1, it stands at 110 degrees whichever name it has.
  const bool one_pair = (mask & back_bits) == 0 || (mask & side_bits) == 0;
  std::vector<Speaker> speakers;
  for (std::size_t place = 0; place < wave_speakers.size(); ++place) {
    const std::uint64_t bit = std::uint64_t{1} << place;
    if ((mask & bit) == 0) continue;
    Speaker speaker = wave_speakers[place];
    if (one_pair && (bit & (back_bits | side_bits)) != 0) {
      speaker.azimuth_degrees = speaker.azimuth_degrees > 0 ? 110 : -110;
    }
    speakers.push_back(speaker);
  }
  return speakers;
}

Labels labels_from_mask(std::size_t channels, std::uint64_t mask, const std::string& evidence) {
  Labels labels;
  if (channels <= 2 || static_cast<std::size_t>(std::popcount(mask)) != channels ||
      mask >> wave_speakers.size() != 0 || is_editor_default(channels, mask)) {
    return labels;
  }
  labels.evidence = evidence;
  labels.wave_mask = static_cast<std::uint32_t>(mask);
  labels.speakers = speakers_of_mask(mask);
  return labels;
}

Labels labels_from_speaker_names(const std::vector<std::string>& names, const std::string& evidence,
                                 bool deliberate) {
  const bool has_rear_pair = std::ranges::any_of(names, [](const std::string& name) {
    return name != "LS" && mask_bit_of(name, false) == 0x10;
  });
  std::vector<std::uint64_t> bits;
  std::uint64_t mask = 0;
  for (const std::string& name : names) {
    const std::uint64_t bit = mask_bit_of(name, has_rear_pair);
    if ((mask & bit) != 0 || (bit == 0 && !speaker_beyond_masks(name))) return {};
    mask |= bits.emplace_back(bit);
  }
  const bool all_in_mask = std::ranges::count(bits, 0U) == 0;
  if (names.size() <= 2 || (all_in_mask && !deliberate && is_editor_default(names.size(), mask)))
    return {};
  Labels labels;
  labels.deliberate = deliberate;
  labels.evidence = evidence;
  if (all_in_mask && std::ranges::is_sorted(bits))
    labels.wave_mask = static_cast<std::uint32_t>(mask);
  const std::vector<Speaker> in_wave_order = speakers_of_mask(mask);
  for (std::size_t channel = 0; channel < names.size(); ++channel) {
    const auto place = static_cast<std::size_t>(std::popcount(mask & (bits[channel] - 1)));
    labels.speakers.push_back(bits[channel] != 0
                                  ? in_wave_order[place]
                                  : speaker_beyond_masks(names[channel]).value_or(Speaker{}));
  }
  return labels;
}

std::optional<std::vector<std::size_t>> match_speakers(const std::vector<Speaker>& wanted,
                                                       const std::vector<Speaker>& offered,
                                                       double tolerance_degrees) {
  const std::size_t count = wanted.size();
  if (offered.size() != count) return std::nullopt;
  std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
  for (std::size_t index = 0; index < count * count; ++index) {
    const double apart = degrees_apart(wanted[index / count], offered[index % count]);
    if (apart <= tolerance_degrees) pairs.emplace_back(apart, index / count, index % count);
  }
  std::sort(pairs.begin(), pairs.end());
  std::vector<std::size_t> matches(count, count);
  std::vector<bool> taken(count);
  for (const auto& [apart, ours, theirs] : pairs) {
    if (matches[ours] != count || taken[theirs]) continue;
    matches[ours] = theirs;
    taken[theirs] = true;
  }
  if (std::count(taken.begin(), taken.end(), false) > 0) return std::nullopt;
  return matches;
}

std::uint64_t xiph_mask(std::size_t channels) {
  constexpr std::array<std::uint64_t, 9> masks{0,     0x4,  0x3, 0x7, 0x33, 0x37, 0x37 | lfe_bit,
                                               0x70F, 0x63F};
  return channels < masks.size() ? masks[channels] : 0;
}

Matrix vorbis_to_wave_order(std::size_t channels) {
  constexpr std::array<std::array<std::size_t, 8>, 6> sources{{{0, 2, 1},
                                                               {0, 1, 2, 3},
                                                               {0, 2, 1, 3, 4},
                                                               {0, 2, 1, 5, 3, 4},
                                                               {0, 2, 1, 6, 5, 3, 4},
                                                               {0, 2, 1, 7, 5, 6, 3, 4}}};
  if (channels < 3 || channels > 8) return Matrix::identity(channels);
  Matrix reorder(channels, channels);
  for (std::size_t row = 0; row < channels; ++row) reorder(row, sources[channels - 3][row]) = 1;
  return reorder;
}

std::optional<FieldShape> field_shape(std::size_t channels) {
  for (FieldShape shape; shape.field_channels() <= channels; ++shape.order) {
    shape.head_locked = shape.field_channels() + 2 == channels;
    if (shape.head_locked || shape.field_channels() == channels) return shape;
  }
  return std::nullopt;
}

}  // namespace periphon::codecs
