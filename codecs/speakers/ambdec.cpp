#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <map>

#include "io/byte_reader.hpp"
#include "speakers/layout_files.hpp"
#include "text/csv.hpp"
#include "text/number.hpp"

namespace periphon::codecs {
namespace {

struct Line {
  std::size_t number;
  std::vector<std::string> words;

  [[noreturn]] void refuse(std::string_view cause) const {
    fail("line {}: {} {}; correct it, or save the preset again", number, printable(words[0]),
         cause);
  }

  double value(std::size_t index) const {
    const auto parsed = index < words.size() ? parse_number(words[index]) : std::nullopt;
    if (!parsed || std::abs(*parsed) > 1e6)
      refuse(fmt::format("lacks a usable number as value {}", index));
    return *parsed;
  }
};

/// Each command's lines, by "block command" inside a block.
class AmbdecPreset {
 public:
  explicit AmbdecPreset(std::string_view text) {
    std::string block;
    for (std::size_t number = 1; !text.empty(); ++number) {
      const std::size_t end = std::min(text.find('\n'), text.size());
      std::string line(text.substr(0, std::min(end, text.substr(0, end).find('#'))));
      text.remove_prefix(std::min(end + 1, text.size()));
      std::replace(line.begin(), line.end(), '\t', ' ');
      auto words = split_cells(line, ' ');
      if (words.empty()) continue;
      if (words[0].ends_with("/{") || words[0] == "/}") {
        block = words[0] == "/}" ? "" : words[0] + " ";
      } else {
        std::vector<Line>& lines = lines_[block + words[0]];
        lines.push_back({number, std::move(words)});
      }
    }
  }

  const std::vector<Line>& all(const std::string& command) const {
    const auto found = lines_.find(command);
    if (found == lines_.end())
      fail("has no {}; save it again as a version 3 AmbDec preset", command);
    return found->second;
  }
  const Line& line(const std::string& command) const { return all(command).front(); }
  bool has(const std::string& command) const { return lines_.contains(command); }
  std::string word(const std::string& command) const {
    return has(command) ? line(command).words.back() : "";
  }

 private:
  std::map<std::string, std::vector<Line>> lines_;
};

Matrix read_matrix(const AmbdecPreset& preset, const std::string& block, std::uint32_t mask,
                   std::size_t order, double gain) {
  const Line& scale = preset.line("/dec/coeff_scale");
  const std::string& convention = scale.words.back();
  if (convention != "n3d" && convention != "sn3d" && convention != "fuma")
    scale.refuse("is not n3d, sn3d or fuma");
  const auto& rows = preset.all(block + " add_row");
  if (rows.size() != preset.all("/speakers/{ add_spkr").size())
    rows.back().refuse("ends a matrix that lacks one row for each loudspeaker");
  Matrix matrix(rows.size(), (order + 1) * (order + 1));
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (rows[row].words.size() != 1U + static_cast<unsigned>(std::popcount(mask)))
      rows[row].refuse("does not have one number for each bit of chan_mask");
    for (std::size_t acn = 0, place = 1; acn < matrix.columns; ++acn) {
      if ((mask >> acn & 1) == 0) continue;
      const double weight =
          preset.line(block + " order_gain").value(1 + static_cast<std::size_t>(std::sqrt(acn)));
      const float to_sn3d = convention == "n3d"    ? n3d_to_sn3d(acn)
                            : convention == "fuma" ? fuma_to_sn3d(acn)
                                                   : 1;
      matrix(row, acn) = static_cast<float>(gain * weight * rows[row].value(place++)) / to_sn3d;
    }
  }
  return matrix;
}

}  // namespace

SpeakerLayout parse_ambdec(std::string_view text) {
  const AmbdecPreset preset(text);
  if (preset.line("/version").value(1) != 3) preset.line("/version").refuse("is not 3");
  SpeakerLayout layout;
  for (const Line& speaker : preset.all("/speakers/{ add_spkr")) {
    layout.speakers.push_back(
        {speaker.value(3), speaker.value(4), speaker.value(2), 1, layout.channels++});
  }
  if (preset.line("/dec/speakers").value(1) != static_cast<double>(layout.channels))
    preset.line("/dec/speakers").refuse("is not the number of add_spkr lines");
  layout.delay_by_distance = preset.word("/opt/delay_comp") == "on";
  layout.level_by_distance = preset.word("/opt/level_comp") == "on";

  const Line& mask_line = preset.line("/dec/chan_mask");
  std::string_view digits = mask_line.words.back();
  if (digits.starts_with("0x")) digits.remove_prefix(2);
  std::uint32_t mask = 0;
  const char* end = digits.data() + digits.size();
  if (std::from_chars(digits.data(), end, mask, 16).ptr != end || mask == 0 || mask > 0xFFFF)
    mask_line.refuse("is not a hexadecimal mask up to ffff");

  StoredDecoder decoder;
  decoder.order = static_cast<std::size_t>(std::sqrt(std::bit_width(mask) - 1));
  if (preset.line("/dec/freq_bands").value(1) == 1) {
    decoder.gains = read_matrix(preset, "/matrix/{", mask, decoder.order, 1);
  } else {
    const double tilt_db =
        preset.has("/opt/xover_ratio") ? preset.line("/opt/xover_ratio").value(1) : 0;
    if (std::abs(tilt_db) > 60) preset.line("/opt/xover_ratio").refuse("is beyond 60 dB");
    decoder.crossover_hz = preset.line("/opt/xover_freq").value(1);
    if (decoder.crossover_hz < 10) preset.line("/opt/xover_freq").refuse("is below 10 Hz");
    decoder.gains =
        read_matrix(preset, "/hfmatrix/{", mask, decoder.order, std::pow(10, tilt_db / 40));
    decoder.low_gains =
        read_matrix(preset, "/lfmatrix/{", mask, decoder.order, std::pow(10, -tilt_db / 40));
  }
  layout.decoder = std::move(decoder);
  return layout;
}

}  // namespace periphon::codecs
