#include "pcm/core_audio.hpp"

#include <bit>

#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

using Names = std::vector<std::uint32_t>;

constexpr const char* evidence = "its Core Audio channel layout";
constexpr std::size_t description_bytes = 20;

/// Core Audio's channel labels. Up to 18 they are the WAVE mask's bits, counted from 1.
enum : std::uint32_t {
  l = 1,
  r,
  c,
  lfe,
  ls,
  rs,
  lc,
  rc,
  cs,
  side_l,
  side_r,
  last_in_mask = 18,
  rear_l = 33,
  rear_r = 34
};

Names names_of_tag(std::uint32_t tag) {
  switch (tag) {
    case 113:
      return {l, r, c};
    case 114:
      return {c, l, r};
    case 117:
      return {l, r, c, ls, rs};
    case 118:
      return {l, r, ls, rs, c};
    case 119:
      return {l, c, r, ls, rs};
    case 120:
      return {c, l, r, ls, rs};
    case 121:
      return {l, r, c, lfe, ls, rs};
    case 122:
      return {l, r, ls, rs, c, lfe};
    case 123:
      return {l, c, r, ls, rs, lfe};
    case 124:
      return {c, l, r, ls, rs, lfe};
    case 125:
      return {l, r, c, lfe, ls, rs, cs};
    case 126:
      return {l, r, c, lfe, ls, rs, lc, rc};
    case 127:
      return {c, lc, rc, l, r, ls, rs, lfe};
    case 128:
      return {l, r, c, lfe, ls, rs, rear_l, rear_r};
    case 189:
      return {l, r, c, lfe, rear_l, rear_r, ls, rs};
    default:
      return {};
  }
}

Labels speakers_named(Names names, std::size_t channels) {
  // Beside a rear pair, "surround" means the sides.
  const bool has_rear = std::count(names.begin(), names.end(), rear_l) > 0;
  std::uint64_t mask = 0;
  for (std::uint32_t& name : names) {
    if (has_rear && (name == ls || name == rs)) {
      name += side_l - ls;
    } else if (name == rear_l || name == rear_r) {
      name -= rear_l - ls;
    }
    if (name == 0 || name > last_in_mask) return {};
    mask |= std::uint64_t{1} << (name - 1);
  }
  Labels labels = labels_from_mask(channels, names.size() == channels ? mask : 0, evidence);
  const std::vector<Speaker> in_wave_order = labels.speakers;
  for (std::size_t channel = 0; channel < in_wave_order.size(); ++channel) {
    const std::uint64_t before = mask & ((std::uint64_t{1} << (names[channel] - 1)) - 1);
    labels.speakers[channel] = in_wave_order[static_cast<std::size_t>(std::popcount(before))];
  }
  if (!std::is_sorted(names.begin(), names.end())) labels.wave_mask = 0;
  return labels;
}

}  // namespace

Labels core_audio_labels(ByteView layout, std::size_t channels) {
  if (layout.size() < 12) return {};
  ByteReader fields(layout, Endian::big, "its channel layout");
  const std::uint32_t tag = fields.u32() >> 16;
  const std::uint32_t bitmap = fields.u32();
  if (tag == 1) return labels_from_mask(channels, bitmap, evidence);
  if (tag == 107) return ambisonic_labels(Convention::fuma, evidence);
  if (tag == 190 || tag == 191)
    return ambisonic_labels(tag == 190 ? Convention::ambix : Convention::n3d, evidence);
  Names names = names_of_tag(tag);
  for (fields.skip(4); tag == 0 && fields.remaining() >= description_bytes;
       fields.skip(description_bytes - 4))
    names.push_back(fields.u32());
  return speakers_named(names, channels);
}

}  // namespace periphon::codecs
