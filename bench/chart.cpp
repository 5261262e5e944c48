#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "periphon/version.hpp"
#include "report.hpp"

namespace {

struct Bar {
  double value;
  const char* colour;
};

struct Group {
  std::string name;
  std::vector<Bar> bars;
};

constexpr const char* ours = "#1f6fb2";
constexpr const char* ours_avx2 = "#8fbbe0";
constexpr const char* reference = "#9a9a9a";

std::string text(double x, double y, const std::string& words, const std::string& attributes = "") {
  return fmt::format("<text x=\"{:.0f}\" y=\"{:.0f}\" {}>{}</text>\n", x, y, attributes, words);
}

std::string rectangle(double x, double y, double width, const char* colour) {
  return fmt::format(
      "<rect x=\"{:.0f}\" y=\"{:.0f}\" width=\"{:.1f}\" height=\"12\" fill=\"{}\"/>\n", x, y, width,
      colour);
}

/// Horizontal bars from a common zero, under a title and a key.
std::string panel(double left, double name_width, const std::string& title,
                  const std::vector<std::pair<std::string, const char*>>& key,
                  const std::vector<Group>& groups) {
  constexpr double width = 370;
  constexpr double height = 240;
  std::string svg = text(left, 24, title, "font-weight=\"bold\"");
  double x = left;
  for (const auto& [name, colour] : key) {
    svg += rectangle(x, 36, 12, colour) + text(x + 17, 46, name);
    x += 36 + 6.5 * static_cast<double>(name.size());
  }
  double longest = 0;
  for (const Group& group : groups) {
    for (const Bar& bar : group.bars) longest = std::fmax(longest, bar.value);
  }
  double top = 68;
  for (const Group& group : groups) {
    svg += text(left, top + 10, group.name);
    double y = top;
    for (const Bar& bar : group.bars) {
      if (std::isnan(bar.value)) continue;
      const double length = std::max(0.0, bar.value) / longest * (width - name_width);
      svg += rectangle(left + name_width, y, length, bar.colour) +
             text(left + name_width + length + 5, y + 10, fmt::format("{:.2f}", bar.value),
                  "font-size=\"11\"");
      y += 14;
    }
    top += height / static_cast<double>(groups.size());
  }
  return svg;
}

}  // namespace

std::string svg_chart(const Figures& figures, const Figures& avx2) {
  std::vector<Group> orders;
  for (const int order : {1, 3, 5, 7}) {
    const std::string renderer = fmt::format("renderer/{}/128/256", order);
    orders.push_back({fmt::format("Order {}", order),
                      {{least_cpu_of(figures, renderer), ours},
                       {least_cpu_of(avx2, renderer), ours_avx2},
                       {least_cpu_of(figures, fmt::format("yardstick/{}", order)), reference}}});
  }
  std::vector<Group> stages;
  for (const Stage& stage : renderer_stages(figures))
    stages.push_back({stage.name, {{stage.cost, ours}, {stage.limit, reference}}});
  return "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 880 310\" "
         "font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">\n"
         "<rect width=\"880\" height=\"310\" fill=\"white\"/>\n" +
         panel(16, 60, "Rotation and two ears, CPU ms for a second",
               {{periphon::instruction_set(), ours},
                {"avx2 forced", ours_avx2},
                {"FFTW, forward only", reference}},
               orders) +
         panel(460, 180, "Stages at order 3, CPU ms for a second",
               {{"measured", ours}, {"limit", reference}}, stages) +
         "</svg>\n";
}
