#include "listen/charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace periphon::listen {
namespace {

constexpr double plot_left = 170;
constexpr double plot_width = 560;
constexpr double plot_top = 24;
constexpr double row_height = 40;

struct Scale {
  double low;
  double high;
  double step;
  double shown_factor;
  std::vector<const char*> bands;
  const char* name;

  double x(double value) const {
    return plot_left + plot_width * (std::clamp(value, low, high) - low) / (high - low);
  }
};

Scale scale_for(std::span<const Summary> summaries, const std::string& method) {
  if (method == "mushra")
    return {0, 100, 20, 1, {"Bad", "Poor", "Fair", "Good", "Excellent"}, "Grade"};
  if (method == "abx") return {0, 1, 0.25, 100, {}, "Correct answers, % (guessing gives 50)"};
  double highest = 1;
  for (const Summary& summary : summaries)
    highest = std::max(highest, std::ceil(std::ranges::max(summary.grades)));
  return {-4, highest, 1, 1, {}, "Difference grade (0 is imperceptible, -4 very annoying)"};
}

std::string label(double x, double y, const char* anchor, const std::string& text) {
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'>{}</text>", x, y, anchor,
                     html_text(text));
}

std::string rule(double x, double bottom, const std::string& text) {
  return fmt::format("<path class='rule' d='M{:.1f} {}V{}'/>", x, plot_top, bottom) +
         label(x, bottom + 16, "middle", text);
}

std::string svg(double bottom, const std::string& name, const std::string& content) {
  return fmt::format("<svg viewBox='0 0 760 {}' role='img' aria-label='{}'>{}{}</svg>\n",
                     bottom + 44, html_text(name), content,
                     label(plot_left + plot_width / 2, bottom + 36, "middle", name));
}

/// The tables have it in full.
std::string shortened(const std::string& name) {
  std::size_t characters = 0;
  const auto end = std::ranges::find_if(
      name, [&](char byte) { return (byte & 0xC0) != 0x80 && ++characters > 22; });
  return end == name.end() ? name : std::string(name.begin(), end) + "…";
}

std::string spread(const Summary& summary, const Scale& scale, double y) {
  const auto& [lower, median, upper] = summary.quartiles;
  std::string marks =
      fmt::format("<rect class='box' x='{:.1f}' y='{}' width='{:.1f}' height='16'/>",
                  scale.x(lower), y - 14, scale.x(upper) - scale.x(lower));
  double jitter = 0;
  for (const double grade : summary.grades) {
    jitter = std::fmod(jitter + 0.618034, 1);
    marks += fmt::format("<circle class='raw' cx='{:.1f}' cy='{:.1f}' r='2'/>", scale.x(grade),
                         y - 12 + 12 * jitter);
  }
  return marks + fmt::format("<path class='median' d='M{:.1f} {}v20'/>", scale.x(median), y - 16);
}

}  // namespace

std::string html_text(const std::string& text) {
  std::string safe;
  for (const char character : text)
    safe += std::string_view("<>&'\"").find(character) != std::string_view::npos
                ? fmt::format("&#{};", int{character})
                : std::string(1, character);
  return safe;
}

std::string grade_chart(std::span<const Summary> summaries, const std::string& method) {
  const Scale scale = scale_for(summaries, method);
  const double bottom = plot_top + row_height * static_cast<double>(summaries.size());
  std::string content;
  for (std::size_t step = 0; static_cast<double>(step) * scale.step <= scale.high - scale.low;
       ++step) {
    const double value = scale.low + static_cast<double>(step) * scale.step;
    content += rule(scale.x(value), bottom, fmt::format("{}", value * scale.shown_factor));
    if (step < scale.bands.size())
      content += label(scale.x(value + scale.step / 2), 16, "middle", scale.bands[step]);
  }
  double y = plot_top + row_height / 2;
  for (const Summary& summary : summaries) {
    const double mean_y = method == "abx" ? y : y + 10;
    content += label(plot_left - 12, y + 4, "end", shortened(summary.signal));
    if (method != "abx") content += spread(summary, scale, y);
    if (!std::isnan(summary.mean.low))
      content += fmt::format("<path class='mean' d='M{:.1f} {}H{:.1f}'/>",
                             scale.x(summary.mean.low), mean_y, scale.x(summary.mean.high));
    content += fmt::format("<circle class='mean' cx='{:.1f}' cy='{}' r='3'/>",
                           scale.x(summary.mean.value), mean_y);
    y += row_height;
  }
  return svg(bottom, scale.name, content);
}

std::string yaw_chart(const std::vector<double>& yaws) {
  constexpr double height = 140;
  constexpr double bottom = plot_top + height;
  const Scale scale{-185, 185, 0, 1, {}, "Where the head faced, in degrees"};
  std::array<double, 37> counts{};
  for (const double yaw : yaws)
    ++counts[static_cast<std::size_t>(std::lround(18 - std::clamp(yaw, -180.0, 180.0) / 10))];
  const double most = std::ranges::max(counts);
  std::string content =
      label(plot_left - 12, plot_top + 8, "end",
            fmt::format("{:.0f}% of the time", 100 * most / static_cast<double>(yaws.size()))) +
      label(plot_left - 12, bottom, "end", "0");
  for (const int right : {-180, -90, 0, 90, 180})
    content += rule(
        scale.x(right), bottom,
        right == 0 ? "Front" : fmt::format("{} {}", std::abs(right), right < 0 ? "left" : "right"));
  for (std::size_t bin = 0; bin < counts.size(); ++bin)
    content += fmt::format("<rect class='bar' x='{:.1f}' y='{:.1f}' width='13' height='{:.1f}'/>",
                           scale.x(10 * static_cast<double>(bin) - 180) - 6.5,
                           bottom - height * counts[bin] / most, height * counts[bin] / most);
  return svg(bottom, scale.name, content);
}

}  // namespace periphon::listen
