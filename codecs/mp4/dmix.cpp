#include <cmath>
#include <limits>

#include "codecs/units.hpp"
#include "io/bit_reader.hpp"
#include "mp4/cicp.hpp"
#include "mp4/level_boxes.hpp"

namespace periphon::codecs {
namespace {

constexpr double mute = -std::numeric_limits<double>::infinity();
constexpr std::array<double, 16> main_db{0,  -0.5, -1, -1.5, -2, -2.5, -3, -3.5,
                                         -4, -4.5, -5, -5.5, -6, -7.5, -9, mute};
constexpr std::array<double, 16> draft_lfe_db{0,  -0.5, -1,   -1.5, -2,  -2.5, -3,  -4,
                                              -5, -6,   -7.5, -9,   -12, -16,  -20, mute};
constexpr std::array<double, 16> published_lfe_db{10,   6,  4.5, 3,   1.5, 0,   -1.5, -3,
                                                  -4.5, -6, -10, -15, -20, -30, -40,  mute};
constexpr std::array<double, 32> version_1_db{
    10,   6,  4.5,  3,  1.5,  0,  -0.5, -1,  -1.5, -2,  -2.5, -3,  -3.5, -4,  -4.5, -5,
    -5.5, -6, -6.5, -7, -7.5, -8, -9,   -10, -11,  -12, -15,  -20, -25,  -30, -40,  mute};

float gain_of(double decibels) { return static_cast<float>(decibels_to_gain(decibels)); }

Downmix read_target(ByteReader& fields, std::size_t from_channels) {
  Downmix downmix;
  downmix.layout = fields.u8();
  downmix.channels = fields.u8();
  if (downmix.channels == 0 || downmix.channels > from_channels)
    fail("its dmix box mixes {} channels down to {}", from_channels, downmix.channels);
  downmix.speakers =
      downmix.layout != 0 ? cicp_layout(downmix.layout) : usual_layout(downmix.channels);
  if (!downmix.speakers.empty() && downmix.speakers.size() != downmix.channels)
    fail("its dmix box has layout {}, which does not fit its {} output channels", downmix.layout,
         downmix.channels);
  return downmix;
}

Downmix read_version_0(ByteReader& fields, const std::vector<Speaker>& speakers,
                       bool beside_draft_boxes) {
  Downmix downmix = read_target(fields, speakers.size());
  downmix.id = fields.u8();
  // The published form's top bit says that no gains follow.
  const bool in_stream = downmix.id >= 0x80 && fields.remaining() == 0;
  const bool draft = !in_stream && (beside_draft_boxes || downmix.id >= 0x80);
  downmix.form = draft ? "dmix (draft)" : "dmix (published, version 0)";
  if (downmix.id == 0xFF) downmix.id = 0;
  if (in_stream) {
    downmix.id &= 0x7F;
    return downmix;
  }
  BitReader bits(fields);
  Matrix& gains = downmix.gains.emplace(downmix.channels, speakers.size());
  auto& [as_main, as_lfe] = downmix.gains_by_kind = {gains, gains};
  for (std::size_t index = 0; index < gains.gains.size(); ++index) {
    const unsigned code = bits.take(4);
    as_main.gains[index] = gain_of(main_db[code]);
    as_lfe.gains[index] = gain_of((draft ? draft_lfe_db : published_lfe_db)[code]);
    gains.gains[index] =
        (speakers[index % speakers.size()].low_frequency ? as_lfe : as_main).gains[index];
  }
  // The draft pads an odd number of target channels, even if the gains end on a byte.
  if (downmix.channels % 2 == 1 && fields.remaining() == 1) fields.skip(1);
  return downmix;
}

double offset_db(unsigned code, const Matrix& gains) {
  const double by_count =
      gain_to_decibels(static_cast<double>(gains.rows) / static_cast<double>(gains.columns));
  double energy = 1e-12;
  for (const double gain : gains.gains) energy += gain * gain;
  if (code > 3) fail("its dmix box has the reserved offset {}", code);
  return std::array{0.0, std::round(by_count), std::round(2 * by_count),
                    std::round(gain_to_decibels(energy))}[code] /
         2;
}

Downmix read_version_1(ByteReader& fields, std::size_t from_channels) {
  Downmix downmix = read_target(fields, from_channels);
  downmix.form = "dmix (published, version 1)";
  BitReader bits(fields);
  const bool in_stream = bits.take(1) != 0;
  downmix.id = bits.take(7);
  if (in_stream) return downmix;
  const unsigned offset = bits.take(4);
  Matrix& gains = downmix.gains.emplace(downmix.channels, from_channels);
  for (float& gain : gains.gains) gain = gain_of(version_1_db[bits.take(5)]);
  const float offset_gain = gain_of(offset_db(offset, gains));
  for (float& gain : gains.gains) gain *= offset_gain;
  return downmix;
}

}  // namespace

std::vector<Downmix> parse_dmix(const Box& box, const std::vector<Speaker>& speakers,
                                bool beside_draft_boxes) {
  Fields fields(box);
  const unsigned version = fields.u32() >> 24;
  if (version > 1) fail("its dmix box has version {}, which Periphon does not know", version);
  std::vector<Downmix> downmixes;
  for (unsigned left = version == 0 ? 1 : fields.u8() & 0x7FU; left > 0; --left) {
    downmixes.push_back(version == 0 ? read_version_0(fields, speakers, beside_draft_boxes)
                                     : read_version_1(fields, speakers.size()));
    if (downmixes.back().id == 0) fail("its dmix box has a reserved ID");
  }
  if (fields.remaining() > 0) fail("its dmix box does not fit {} channels", speakers.size());
  return downmixes;
}

}  // namespace periphon::codecs
