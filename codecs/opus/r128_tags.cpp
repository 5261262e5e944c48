#include "opus/r128_tags.hpp"

#include <charconv>
#include <cmath>

#include "codecs/letter_case.hpp"
#include "codecs/opus_writer.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

constexpr double reference_lkfs = -23;

std::optional<std::int16_t> gain_in(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  std::int16_t gain_q8_db = 0;
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), gain_q8_db);
  if (parsed.ec != std::errc() || parsed.ptr != text.data() + text.size()) return std::nullopt;
  return gain_q8_db;
}

}  // namespace

bool is_r128_gain(std::string_view text) { return text.size() <= 6 && gain_in(text); }

std::vector<LoudnessEntry> loudness_from_tags(const Tags& tags, const Reporter& reporter) {
  std::vector<LoudnessEntry> entries;
  for (const auto& [written_name, value] : tags) {
    const std::string name = upper_case(written_name);
    if (name != "R128_TRACK_GAIN" && name != "R128_ALBUM_GAIN") continue;
    const auto gain_q8_db = gain_in(value);
    if (!gain_q8_db) {
      reporter.notice(
          NoticeKind::metadata_ignored,
          fmt::format(
              "its {} tag is \"{}\", not a whole number of 256ths of a dB; the tag is ignored",
              name, printable(value.substr(0, 20))));
      continue;
    }
    LoudnessEntry& entry = entries.emplace_back();
    entry.album = name == "R128_ALBUM_GAIN";
    entry.form = name;
    entry.measurements = {{LoudnessMeasurement::Method::programme,
                           reference_lkfs - *gain_q8_db / 256.0,
                           LoudnessMeasurement::System::ebu_r128}};
  }
  return entries;
}

std::string track_gain_tag(double loudness_lkfs) {
  return fmt::format(
      "R128_TRACK_GAIN={:06}",
      std::lround(std::clamp(256 * (reference_lkfs - loudness_lkfs), -32768.0, 32767.0)));
}

}  // namespace periphon::codecs
