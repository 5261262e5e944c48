#include "hrtf_chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace periphon::cli {
namespace {

constexpr double left = 60;
constexpr double width = 640;
constexpr double height = 280;
constexpr double grid_top = 70;
constexpr double errors_top = 430;
constexpr std::array colours{"#d55e00", "#0072b2", "#009e73", "#cc79a7"};

/// Anything but plain ASCII becomes "?", since a file's name need not be valid UTF-8.
std::string xml_text(const std::string& text) {
  std::string safe;
  for (const char c : text)
    safe += c == '<'   ? "&lt;"
            : c == '>' ? "&gt;"
            : c == '&' ? "&amp;"
                       : std::string(1, c < ' ' || c > '~' ? '?' : c);
  return safe;
}

std::string label(double x, double y, std::string_view anchor, const std::string& text) {
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'>{}</text>\n", x, y, anchor,
                     xml_text(text));
}

std::string column_rule(double x, double top, const std::string& text) {
  return fmt::format("<path d='M{:.1f} {}v{}' stroke='#ddd'/>", x, top, height) +
         label(x, top + height + 18, "middle", text);
}

std::string row_rule(double y, int value) {
  return fmt::format("<path d='M{} {:.1f}h{}' stroke='#ddd'/>", left, y, width) +
         label(left - 8, y + 4, "end", std::to_string(value));
}

std::string directions_panel(const HrtfReport& report) {
  const auto x = [](double azimuth) { return left + width * (180 - azimuth) / 360; };
  const auto y = [](double elevation) { return grid_top + height * (90 - elevation) / 180; };
  std::string svg =
      label(left, grid_top - 12, "start",
            fmt::format("{} measured directions: elevation against azimuth, in degrees",
                        report.directions.size()));
  for (int azimuth = -180; azimuth <= 180; azimuth += 45)
    svg += column_rule(x(azimuth), grid_top, std::to_string(azimuth));
  for (int elevation = -90; elevation <= 90; elevation += 30)
    svg += row_rule(y(elevation), elevation);
  for (const auto& direction : report.directions) {
    svg += fmt::format("<circle cx='{:.1f}' cy='{:.1f}' r='1.6'/>", x(direction.azimuth_degrees),
                       y(direction.elevation_degrees));
  }
  return svg;
}

std::string errors_panel(const HrtfReport& report) {
  double top_db = 1;
  for (const auto& row : report.rows) {
    for (const double error : row.band_errors_db)
      top_db = std::max(top_db, std::min(60.0, std::ceil(error)));
  }
  const auto x = [](double hz) { return left + width * std::log(hz / 200) / std::log(80); };
  const auto y = [top_db](double error_db) {
    return errors_top + height * (1 - error_db / top_db);
  };
  std::string svg = label(left, errors_top - 12, "start",
                          "Level error in auditory bands: dB RMS against frequency in Hz");
  for (const int hz : {200, 500, 1000, 2000, 4000, 8000, 16000})
    svg += column_rule(x(hz), errors_top, std::to_string(hz));
  for (int decibels = 0; decibels <= top_db; decibels += 1 + static_cast<int>(top_db) / 12)
    svg += row_rule(y(decibels), decibels);
  for (std::size_t index = 0; index < report.rows.size(); ++index) {
    const auto& row = report.rows[index];
    const bool magls = row.method == BinauralMethod::magls;
    const double legend_y = errors_top + 18 * static_cast<double>(index + 1);
    std::string path = fmt::format("M{} {}h28", left + 12, legend_y - 4);
    for (std::size_t band = 0; band < row.band_errors_db.size(); ++band) {
      path += fmt::format("{}{:.1f} {:.1f}", band == 0 ? 'M' : 'L', x(report.band_centres_hz[band]),
                          y(row.band_errors_db[band]));
    }
    svg +=
        fmt::format("<path d='{}' fill='none' stroke='{}' stroke-width='2' stroke-dasharray='{}'/>",
                    path, colours[index / 2 % colours.size()], magls ? "4 3" : "none");
    svg += label(left + 48, legend_y, "start",
                 fmt::format("Order {}, {}", row.order, magls ? "MagLS" : "optimised"));
  }
  return svg;
}

}  // namespace

std::string hrtf_chart(const std::string& title, const HrtfReport& report) {
  return "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 740 750' font-family='sans-serif' "
         "font-size='13' fill='#222'>\n"
         "<rect width='740' height='750' fill='white'/><g font-size='17'>" +
         label(left, 28, "start", title) + "</g>" + directions_panel(report) +
         errors_panel(report) + "</svg>\n";
}

}  // namespace periphon::cli
