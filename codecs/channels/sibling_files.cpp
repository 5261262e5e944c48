#include "channels/sibling_files.hpp"

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>
#include <string>

#include "codecs/letter_case.hpp"
#include "codecs/paths.hpp"

namespace periphon::codecs {
namespace {

/// A file's name, split before the ending that says which channels it holds.
struct ChannelEnding {
  std::string take;
  std::string_view series;  ///< Siblings share it.
  std::size_t place = 0;
  std::size_t channels = 1;
};

/// Takes the digits off the end.
std::optional<std::size_t> pop_number(std::string& text) {
  const std::size_t start = text.find_last_not_of("0123456789") + 1;
  std::size_t number = 0;
  if (std::from_chars(text.data() + start, text.data() + text.size(), number).ec != std::errc())
    return std::nullopt;
  text.resize(start);
  return number;
}

bool pop_word(std::string& text, std::string_view word) {
  if (!text.ends_with(word)) return false;
  const std::size_t start = text.size() - word.size();
  if (start > 0 && text[start - 1] >= 'A' && text[start - 1] <= 'Z') return false;
  text.resize(start);
  return true;
}

/// Such as "01-08ch", "ch1-8" or "Tr1_2".
std::optional<ChannelEnding> ending_with_range(std::string stem) {
  const bool marked = pop_word(stem, "CH");
  const auto last = pop_number(stem);
  if (!last || !(stem.ends_with('-') || stem.ends_with('_'))) return std::nullopt;
  stem.pop_back();
  const auto first = pop_number(stem);
  if (!first || *first > *last || !(marked || pop_word(stem, "CH") || pop_word(stem, "TR")))
    return std::nullopt;
  return ChannelEnding{stem, "range", *first, *last - *first + 1};
}

std::optional<ChannelEnding> ending_with_number(std::string stem) {
  const auto number = pop_number(stem);
  if (stem.ends_with('_') || stem.ends_with(' ') || stem.ends_with('-')) stem.pop_back();
  for (const std::string_view word : {"ACN", "CH", "CHANNEL", "TR", "TRK"}) {
    if (number && pop_word(stem, word)) return ChannelEnding{stem, word, *number};
  }
  return std::nullopt;
}

std::vector<ChannelEnding> channel_endings(const std::filesystem::path& file) {
  const std::string stem = upper_case(path_to_utf8(file.stem()));
  if (auto range = ending_with_range(stem)) return {*range};
  if (auto number = ending_with_number(stem)) return {*number};
  const std::size_t start = stem.find_last_of("_-. ") + 1;
  const std::string word = " " + stem.substr(start) + " ";
  std::vector<ChannelEnding> endings;
  // L and R are components as well as loudspeakers.
  for (const std::string_view series :
       {" W Y Z X V T R S U Q O M K L N P ", " FLU FRD BLD BRU FLD FRU BLU BRD ",
        " L R C LFE LS RS LSS RSS LSR RSR LRS RRS "}) {
    if (const std::size_t place = series.find(word); place != std::string_view::npos)
      endings.push_back({stem.substr(0, start), series, place});
  }
  return endings;
}

/// "ch" also counts chapters, which differ in length.
bool are_one_size(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code unknown;
  const auto [smaller, larger] =
      std::minmax({std::filesystem::file_size(a, unknown), std::filesystem::file_size(b, unknown)});
  return larger - smaller < 64;
}

}  // namespace

std::vector<std::filesystem::path> files_of_same_take(const std::filesystem::path& file,
                                                      std::size_t channels) {
  namespace fs = std::filesystem;
  for (const ChannelEnding& own : channel_endings(file)) {
    // A recorder names a stereo pair of its tracks Tr12.
    if (own.channels != channels && !(own.series == "TR" && channels == 2)) continue;
    std::map<std::size_t, fs::path> found;
    std::error_code error;
    for (fs::directory_iterator entry(file.parent_path() / ".", error), end; !error && entry != end;
         entry.increment(error)) {
      if (entry->path().extension() != file.extension()) continue;
      for (const ChannelEnding& other : channel_endings(entry->path())) {
        if (other.take == own.take && other.series == own.series &&
            (own.series != "CH" || are_one_size(file, entry->path())))
          found.emplace(other.place, file.parent_path() / entry->path().filename());
      }
    }
    // Letters also count takes, so a field must show its first three components.
    const bool whole = !own.series.starts_with(" W") ||
                       (found.contains(0) && found.contains(2) && found.contains(6));
    if (found.size() < 2 || !whole) continue;
    std::vector<fs::path> files;
    files.reserve(found.size());
    for (const auto& [place, name] : found) files.push_back(name);
    return files;
  }
  return {};
}

}  // namespace periphon::codecs
