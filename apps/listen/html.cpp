#include "listen/html.hpp"

#include <fmt/format.h>

#include <cmath>
#include <string_view>

namespace periphon::listen {

std::string html_text(const std::string& text) {
  std::string safe;
  for (const char character : text) {
    if (std::string_view("<>&'\"").find(character) != std::string_view::npos) {
      safe += fmt::format("&#{};", int{character});
    } else {
      // XML has no way to write the other control characters.
      safe += static_cast<unsigned char>(character) < ' ' && character != '\n' ? ' ' : character;
    }
  }
  return safe;
}

std::string element(const char* name, const std::string& text) {
  return fmt::format("<{0}>{1}</{0}>\n", name, html_text(text));
}

std::string warning_box(const std::string& text) {
  return "<p class='warning'>" + html_text(text) + "</p>\n";
}

std::string table(const std::vector<TableRow>& rows, std::size_t text_columns) {
  std::string html = "<div class='table'><table>";
  for (const TableRow& row : rows) {
    html += "<tr>";
    for (std::size_t column = 0; column < row.size(); ++column) {
      // A short word is never worth breaking.
      const bool wraps = column < text_columns && row[column].size() > 16;
      html += &row == rows.data() ? fmt::format("<th>{}</th>", html_text(row[column]))
                                  : fmt::format("<td{}>{}</td>", wraps ? " class='long'" : "",
                                                html_text(row[column]));
    }
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::string figure_text(double value, int decimals) {
  if (!std::isfinite(value)) return "–";
  const std::string text = fmt::format("{:.{}f}", value, decimals);
  return text.find_first_not_of("-0.") == std::string::npos && text[0] == '-' ? text.substr(1)
                                                                              : text;
}

std::string p_text(double p) { return p < 0.001 ? "< 0.001" : figure_text(p, 3); }

}  // namespace periphon::listen
