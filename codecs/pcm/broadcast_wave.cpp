#include "pcm/broadcast_wave.hpp"

#include <algorithm>
#include <charconv>
#include <map>

#include "codecs/letter_case.hpp"
#include "io/byte_reader.hpp"
#include "text/xml_labels.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t bext_description_bytes = 256;
constexpr std::size_t bext_history_offset = 602;

/// To the end of its line or field, without the spaces around it.
std::string value_from(std::string_view text) {
  text = text.substr(0, text.find_first_of(std::string_view("\r\n;\0", 4)));
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  return std::string(text.substr(0, text.find_last_not_of(' ') + 1));
}

/// Lines such as "zTRK1=W". The first letter is the maker's.
NamesByNumber names_in_bext(std::string_view text) {
  NamesByNumber names;
  const std::string capitals = upper_case(std::string(text));
  const char* const end = text.data() + text.size();
  for (std::size_t at = capitals.find("TRK"); at != std::string::npos;
       at = capitals.find("TRK", at + 1)) {
    std::size_t number = 0;
    const auto [next, error] = std::from_chars(text.data() + at + 3, end, number);
    if (error == std::errc() && next != end && *next == '=')
      names.emplace(number,
                    value_from(text.substr(static_cast<std::size_t>(next + 1 - text.data()), 64)));
  }
  return names;
}

/// The numbers count the recorder's tracks, and skip those that were not armed.
std::vector<std::string> names_by_channel(const NamesByNumber& numbered, std::size_t channels) {
  std::vector<std::string> names;
  for (const auto& [number, name] : numbered) {
    if (!name.empty()) names.push_back(name);
  }
  if (names.size() == channels || names.empty()) return names;
  if (numbered.begin()->first == 0 || numbered.rbegin()->first > channels) return {};
  names.assign(channels, "");
  for (const auto& [number, name] : numbered) names[number - 1] = name;
  return names;
}

std::string setting_in(std::string_view text, std::string_view key) {
  const std::size_t at = text.find(key);
  return at == std::string_view::npos ? "" : value_from(text.substr(at + key.size(), 64));
}

}  // namespace

void read_recorder_notes(ByteView bext, ByteView ixml, std::size_t channels, Labels& labels,
                         const Reporter& reporter) {
  const std::string_view text = as_text(bext);
  const std::string_view history = text.substr(std::min(text.size(), bext_history_offset));
  // Names that do not fit the description go on in the coding history.
  NamesByNumber in_bext = names_in_bext(text.substr(0, bext_description_bytes));
  in_bext.merge(names_in_bext(history));
  for (const auto& [numbered, chunk] :
       {std::pair(names_in_ixml(ixml, reporter), "iXML"), {in_bext, "bext"}}) {
    ChannelNames found{names_by_channel(numbered, channels),
                       fmt::format("its {} track names", chunk)};
    if (std::ranges::count(found.names, "") > 0 && std::string_view(chunk) == "bext")
      found.doubt = "though they do not name every channel";
    if (!found.names.empty()) labels.clues.names.push_back(std::move(found));
  }
  labels.clues.microphone_position = setting_in(history, "Mic Position=");
  const std::string mode = setting_in(history, "Rec Mode=");
  const std::map<std::string, Convention> modes{{"ambix", Convention::ambix},
                                                {"fuma", Convention::fuma},
                                                {"ambisonics a", Convention::a_format}};
  // Editors keep a bext chunk when they convert a file, so this is no stronger than the names.
  if (const auto found = modes.find(lower_case(mode)); found != modes.end() && channels == 4) {
    const Convention convention = found->second;
    labels.clues.names.push_back(
        {convention == Convention::ambix  ? std::vector<std::string>{"W", "Y", "Z", "X"}
         : convention == Convention::fuma ? std::vector<std::string>{"W", "X", "Y", "Z"}
                                          : std::vector<std::string>{"FLU", "FRD", "BLD", "BRU"},
         "its recording mode, " + mode});
  }
}

}  // namespace periphon::codecs
