#include "text/csv.hpp"

#include <algorithm>

namespace periphon::codecs {
namespace {

std::string without_blanks(std::string_view cell) {
  for (std::size_t before = 0; before != cell.size();) {
    before = cell.size();
    for (const std::string_view blank : {" ", "\t", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x8B"}) {
      if (cell.starts_with(blank)) cell.remove_prefix(blank.size());
      if (cell.ends_with(blank)) cell.remove_suffix(blank.size());
    }
  }
  return std::string(cell);
}

}  // namespace

std::string_view take_record(std::string_view& text) {
  std::size_t end = 0;
  for (; end < text.size() && text[end] != '\n'; ++end) {
    const bool opens =
        text[end] == '"' && text[0] != '#' &&
        (end == 0 || std::string_view(",;\t|\"").find(text[end - 1]) != std::string_view::npos);
    if (const std::size_t close = opens ? text.find('"', end + 1) : 0;
        opens && close != std::string_view::npos)
      end = close;
  }
  const std::string_view record = text.substr(0, end);
  text.remove_prefix(std::min(end + 1, text.size()));
  return record;
}

std::vector<std::string> split_cells(std::string_view record, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char character : record) {
    if (character == '"') {
      quoted = !quoted;
    } else if (quoted || character != separator) {
      cells.back() += character;
    } else if (separator != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = without_blanks(cell);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

}  // namespace periphon::codecs
