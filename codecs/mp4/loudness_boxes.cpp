#include <cmath>

#include "io/bit_reader.hpp"
#include "io/byte_writer.hpp"
#include "mp4/level_boxes.hpp"

namespace periphon::codecs {
namespace {

using Method = LoudnessMeasurement::Method;
using System = LoudnessMeasurement::System;
using Reliability = LoudnessMeasurement::Reliability;

constexpr std::size_t max_entries = 1024;
constexpr double lowest_lkfs = -57.75;

constexpr std::array draft_methods{Method::reserved,       Method::programme,   Method::anchor,
                                   Method::range,          Method::range_top,   Method::momentary,
                                   Method::short_term_max, Method::mixing_level};
constexpr std::array published_methods{
    Method::reserved,  Method::programme,      Method::anchor, Method::range_top,
    Method::momentary, Method::short_term_max, Method::range,  Method::mixing_level,
    Method::room_type, Method::short_term};
constexpr std::array draft_systems{System::unknown, System::ebu_r128, System::bs1770, System::user,
                                   System::expert};
constexpr std::array published_systems{
    System::unknown, System::ebu_r128, System::bs1770, System::bs1770_preprocessed,
    System::user,    System::expert,   System::bs1771};

template <class Table>
auto look_up(const Table& table, unsigned code) {
  return code < table.size() ? table[code] : Table::value_type::reserved;
}

double value_of(Method method, double code, bool draft) {
  switch (method) {
    case Method::range:
      return code <= 128 ? code / 4 : code <= 204 ? code / 2 - 32 : code - 134;
    case Method::mixing_level:
      return 80 + std::fmod(code, 32);
    case Method::short_term:
      return -116 + code / 2;
    case Method::room_type:
    case Method::reserved:
      return code;
    default:
      return draft ? 6 - code / 4 : lowest_lkfs + code / 4;
  }
}

void read_measurements(ByteReader& fields, bool draft, LoudnessEntry& entry) {
  for (unsigned left = fields.u8(); left > 0; --left) {
    LoudnessMeasurement& measured = entry.measurements.emplace_back();
    measured.method =
        draft ? look_up(draft_methods, fields.u8()) : look_up(published_methods, fields.u8());
    measured.value = value_of(measured.method, fields.u8(), draft);
    BitReader bits(fields);
    measured.system =
        draft ? look_up(draft_systems, bits.take(4)) : look_up(published_systems, bits.take(4));
    measured.reliability = static_cast<Reliability>(std::min(bits.take(4), 4U));
  }
}

/// The draft declares a signed integer, and describes a sign and a magnitude. For any real peak,
/// only one of the two readings is above -64 dB.
std::optional<double> draft_peak_db(unsigned code) {
  if (code == 0xFFFF) return std::nullopt;
  if (code < 0x8000) return code / 256.0;
  return -(std::min(code - 0x8000, 0x10000 - code) / 256.0);
}

LoudnessEntry read_draft(ByteReader& fields) {
  LoudnessEntry entry;
  entry.downmix_id = fields.u8();
  if (entry.downmix_id == 0xFF) entry.downmix_id = any_id;
  entry.drc_set_id = fields.u8();
  entry.true_peak_db = draft_peak_db(fields.u16());
  read_measurements(fields, true, entry);
  return entry;
}

LoudnessEntry read_published(ByteReader& fields) {
  const auto peak_db = [](unsigned code) {
    return code == 0 ? std::nullopt : std::optional(20 - code / 32.0);
  };
  LoudnessEntry entry;
  BitReader bits(fields);
  entry.downmix_id = bits.after(3, 7);
  if (entry.downmix_id == 0x7F) entry.downmix_id = any_id;
  entry.drc_set_id = bits.take(6);
  if (entry.drc_set_id == 0x3F) entry.drc_set_id = any_id;
  entry.sample_peak_db = peak_db(bits.take(12));
  entry.true_peak_db = peak_db(bits.take(12));
  fields.skip(1);  // How the peak was measured.
  read_measurements(fields, false, entry);
  return entry;
}

std::vector<LoudnessEntry> parse_entries(const Box& box) {
  Fields fields(box);
  const unsigned version = fields.u32() >> 24;
  if (version > 2)
    fail("its {} box has version {}, which Periphon does not know", box.type, version);
  // Both forms have an alou: the draft's is 5 + 3n bytes long, and the published one 7 + 3n.
  const bool draft =
      version == 0 && (box.type == "loud" || (box.type == "alou" && fields.remaining() % 3 == 2));
  std::vector<LoudnessEntry> entries;
  if (version == 0) {
    entries.push_back(draft ? read_draft(fields) : read_published(fields));
  } else {
    BitReader bits(fields);
    const bool of_a_group = bits.take(2) != 0 && version == 2;
    const unsigned count = bits.take(6);
    if (of_a_group) fields.skip(1);
    while (entries.size() < count) {
      const bool equalised = bits.after(2, 6) != 0;
      entries.push_back(read_published(fields));
      entries.back().whole_mix = !equalised && !of_a_group;
    }
  }
  if (fields.remaining() > 0) fail("its {} box is longer than its fields", box.type);
  for (LoudnessEntry& entry : entries) {
    entry.album = box.type == "alou";
    entry.form = draft ? box.type + " (draft)"
                       : fmt::format("{} (published, version {})", box.type, version);
  }
  return entries;
}

/// An update may leave out what it has not measured again.
void update(std::vector<LoudnessEntry>& entries, LoudnessEntry fresh) {
  const auto old = std::find_if(entries.begin(), entries.end(), [&](const LoudnessEntry& entry) {
    return entry.album == fresh.album && entry.downmix_id == fresh.downmix_id &&
           entry.drc_set_id == fresh.drc_set_id && entry.whole_mix == fresh.whole_mix;
  });
  if (old == entries.end()) {
    if (entries.size() < max_entries) entries.push_back(std::move(fresh));
    return;
  }
  if (!fresh.true_peak_db) fresh.true_peak_db = old->true_peak_db;
  if (!fresh.sample_peak_db) fresh.sample_peak_db = old->sample_peak_db;
  for (const LoudnessMeasurement& newer : fresh.measurements)
    std::erase_if(old->measurements, [&](const LoudnessMeasurement& older) {
      return older.method == newer.method && older.system == newer.system;
    });
  fresh.measurements.insert(fresh.measurements.end(), old->measurements.begin(),
                            old->measurements.end());
  *old = std::move(fresh);
}

unsigned code_for(double value, double highest) {
  return static_cast<unsigned>(std::clamp(std::round(value), 0.0, highest));
}

}  // namespace

bool has_loudness(const Box& udta) try {
  return udta.find("linf") || udta.find("ludt");
} catch (const FileError&) {
  return false;
}

void read_loudness(const Box& udta, std::vector<LoudnessEntry>& entries, const Reporter& reporter) {
  std::vector<Box> boxes;
  read_optional_box(reporter, [&] {
    for (auto parent = udta.child_at(udta.offset); parent; parent = udta.child_at(parent->end)) {
      if (parent->type != "linf" && parent->type != "ludt") continue;
      for (const Box& box : parent->children()) boxes.push_back(box);
    }
  });
  for (const Box& box : boxes) {
    if (box.type != "loud" && box.type != "tlou" && box.type != "alou") continue;
    read_optional_box(reporter, [&] {
      for (LoudnessEntry& entry : parse_entries(box)) update(entries, std::move(entry));
    });
  }
}

Bytes tlou_payload(const MeasuredLoudness& loudness) {
  constexpr unsigned bs1770_and_accurate = 0x23;
  constexpr unsigned r128_and_accurate = 0x13;
  // Rounded up, so that a player keeps enough headroom.
  const auto peak_code = [](double db) {
    return std::max(1U, code_for(std::floor((20 - db) * 32), 2047));
  };
  ByteWriter measurements(Endian::big);
  for (const auto& [method, lkfs] : {std::pair{1U, loudness.programme_lkfs},
                                     {4U, loudness.momentary_max_lkfs},
                                     {5U, loudness.short_term_max_lkfs}}) {
    if (lkfs >= lowest_lkfs && lkfs <= 6)
      measurements.u8(method)
          .u8(code_for((lkfs - lowest_lkfs) * 4, 255))
          .u8(method == 1 ? bs1770_and_accurate : r128_and_accurate);
  }
  const double range = loudness.range_lu;
  measurements.u8(6)
      .u8(code_for(range <= 32   ? 4 * range
                   : range <= 70 ? 2 * range + 64
                                 : range + 134,
                   255))
      .u8(r128_and_accurate);
  return ByteWriter(Endian::big)
      .u32(0)
      .u16(0)
      .u32(peak_code(loudness.sample_peak_db) << 20 | peak_code(loudness.true_peak_db) << 8 |
           bs1770_and_accurate)
      .u8(measurements.written().size() / 3)
      .bytes(measurements.written())
      .written();
}

}  // namespace periphon::codecs
