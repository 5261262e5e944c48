#include "listen/charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "listen/html.hpp"

namespace periphon::listen {
namespace {

constexpr double chart_width = 760;
constexpr double plot_right = 720;
constexpr double line_height = 15;
/// Wide enough for most letters. Other scripts count double.
constexpr double letter_width = 7.4;

constexpr const char* blue = "#0072b2";
constexpr const char* orange = "#c8500a";

/// From values to places on the chart.
struct Axis {
  double low;
  double high;
  double from;
  double to;

  double operator()(double value) const {
    return std::lerp(from, to, (std::clamp(value, low, high) - low) / (high - low));
  }
};

std::string label(double x, double y, const char* anchor, const std::string& text) {
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'>{}</text>", x, y, anchor,
                     html_text(text));
}

std::string stroke(double x, double y, double to_x, double to_y, const char* colour = "#d9dde3",
                   double width = 1) {
  return fmt::format("<path d='M{:.1f} {:.1f}L{:.1f} {:.1f}' stroke='{}' stroke-width='{}'/>", x, y,
                     to_x, to_y, colour, width);
}

std::string box(double x, double y, double width, double height, const char* colour) {
  return fmt::format("<rect x='{:.1f}' y='{:.1f}' width='{:.1f}' height='{:.1f}' fill='{}'/>", x, y,
                     width, height, colour);
}

std::string dot(double x, double y, double radius, const char* colour, double opacity = 1) {
  return fmt::format("<circle cx='{:.1f}' cy='{:.1f}' r='{}' fill='{}' opacity='{}'/>", x, y,
                     radius, colour, opacity);
}

std::string svg(double height, const std::string& name, const std::string& content) {
  return fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {0} {1}' width='{0}' height='{1}' "
      "role='img' aria-label='{2}' font-family='sans-serif' font-size='13' "
      "fill='#343a44'>{3}{4}</svg>\n",
      chart_width, height, html_text(name), box(0, 0, chart_width, height, "#fff"), content);
}

/// Nothing is cut: a line breaks after a space or a separator, or else between characters.
std::vector<std::string> wrapped(const std::string& text, double width) {
  std::vector<std::string> lines;
  for (std::size_t first = 0; first < text.size();) {
    std::size_t end = first;
    std::size_t last_break = first;
    for (double used = 0; end < text.size() && (used < width - letter_width || end == first);) {
      const auto lead = static_cast<unsigned char>(text[end]);
      const bool wide = lead >= 0xE0 || lead == 'W' || lead == 'M' || lead == 'm' || lead == 'w';
      used += letter_width * (wide ? 1.8 : lead >= 0x80 || (lead >= 'A' && lead <= 'Z') ? 1.25 : 1);
      for (++end; end < text.size() && (text[end] & 0xC0) == 0x80;) ++end;
      if (lead == ' ' || lead == '_' || lead == '-' || lead == '/') last_break = end;
    }
    if (end < text.size() && last_break > first) end = last_break;
    lines.push_back(text.substr(first, end - first));
    first = end;
  }
  return lines;
}

/// `y` is the first line's.
std::string labels(double x, double y, const char* anchor, const std::vector<std::string>& lines) {
  std::string content;
  for (const std::string& line : lines) {
    content += label(x, y, anchor, line.substr(0, line.find_last_not_of(' ') + 1));
    y += line_height;
  }
  return content;
}

/// 1, 2 or 5 times a power of ten, for at most about seven ticks.
double tick_step(double range) {
  const double power = std::pow(10, std::floor(std::log10(range / 7)));
  for (const double factor : {1.0, 2.0, 5.0}) {
    if (factor * power >= range / 7) return factor * power;
  }
  return 10 * power;
}

Axis axis_for(std::span<const Summary> summaries, const Quantity& quantity, double left) {
  double low = quantity.low;
  double high = quantity.high;
  const bool fixed = high > low;
  for (const Summary& summary : summaries) {
    low = std::min(low, std::ranges::min(summary.grades));
    high = std::max(high, std::ranges::max(summary.grades));
  }
  if (fixed) return {low, high > quantity.high ? std::ceil(high) : high, left, plot_right};
  if (high - low < 1e-3) high = low + 1;
  const double step = tick_step(high - low);
  return {step * std::floor(low / step), step * std::ceil(high / step), left, plot_right};
}

std::string spread(const Summary& summary, const Axis& x, double y) {
  const auto& [lower, median, upper] = summary.quartiles;
  std::string marks = box(x(lower), y - 14, x(upper) - x(lower), 16, "#cfe3f3");
  double jitter = 0;
  for (const double grade : summary.grades) {
    jitter = std::fmod(jitter + 0.618034, 1);
    marks += dot(x(grade), y - 12 + 12 * jitter, 2, "#1c2026", 0.35);
  }
  return marks + stroke(x(median), y - 16, x(median), y + 4, blue, 3);
}

/// Above the plot. Sets `top` to where that can begin.
std::string scale_labels(const Quantity& quantity, const Axis& x, double& top) {
  const auto count = static_cast<double>(quantity.labels.size());
  const double gaps = quantity.labels_are_bands ? count : std::max(1.0, count - 1);
  const double spacing = (x.to - x.from) / gaps;
  std::string content;
  for (std::size_t index = 0; index < quantity.labels.size(); ++index) {
    const bool at_end = !quantity.labels_are_bands && index + 1 == quantity.labels.size();
    const auto lines = wrapped(quantity.labels[index],
                               at_end ? spacing / 2 + 32 : std::min(spacing, 2 * x.from - 10));
    const double place =
        (static_cast<double>(index) + (quantity.labels_are_bands ? 0.5 : 0)) * spacing;
    const bool overhangs =
        at_end && lines.size() + (quantity.labels[index].size() > 10 ? 1 : 0) > 1;
    content += labels(overhangs ? chart_width - 4 : x.from + place, 16,
                      overhangs ? "end" : "middle", lines);
    top = std::max(top, 10 + line_height * static_cast<double>(lines.size()));
  }
  return content;
}

std::string pointing_panel(const std::vector<std::pair<Direction, Direction>>& points,
                           std::size_t angle, double left) {
  constexpr double size = 290;
  constexpr double top = 28;
  const double limit = angle == 0 ? 180 : 90;
  const Axis x{-limit, limit, left, left + size};
  const Axis y{-limit, limit, top + size, top};
  std::string content =
      label(left + size / 2, 16, "middle",
            angle == 0 ? "Answered azimuth, degrees" : "Answered elevation, degrees") +
      label(left + size / 2, top + size + 36, "middle",
            angle == 0 ? "Target azimuth, degrees" : "Target elevation, degrees") +
      stroke(x.from, y.from, x.to, y.to, orange);
  for (const double share : {-1.0, -0.5, 0.0, 0.5, 1.0}) {
    const double value = share * limit;
    content += stroke(x(value), y.from, x(value), y.to) + stroke(x.from, y(value), x.to, y(value)) +
               label(x(value), y.from + 18, "middle", fmt::to_string(value)) +
               label(left - 8, y(value) + 4, "end", fmt::to_string(value));
  }
  for (const auto& [target, answer] : points) {
    // Straight above or below, every azimuth is right.
    if (angle == 1 || std::abs(target[1]) < 90)
      content += dot(x(target[angle]), y(answer[angle]), 2.5, blue, 0.4);
  }
  return content;
}

}  // namespace

std::string grade_chart(std::span<const Summary> summaries, const Quantity& quantity) {
  const bool long_names = std::ranges::any_of(
      summaries, [](const Summary& one) { return wrapped(one.signal, 150).size() > 1; });
  const Axis x = axis_for(summaries, quantity, long_names ? 290 : 170);
  double top = 10;
  std::string content = scale_labels(quantity, x, top);
  double bottom = top;
  std::string rows;
  for (const Summary& summary : summaries) {
    const auto name = wrapped(summary.signal, x.from - 20);
    const double text_height = line_height * static_cast<double>(name.size());
    const double height = std::max(40.0, text_height + 12);
    const double y = bottom + height / 2;
    const double mean_y = quantity.share ? y : y + 10;
    rows += labels(x.from - 12, y - text_height / 2 + 11, "end", name);
    if (!quantity.share) rows += spread(summary, x, y);
    if (!std::isnan(summary.mean.low))
      rows += stroke(x(summary.mean.low), mean_y, x(summary.mean.high), mean_y, orange, 2);
    rows += dot(x(summary.mean.value), mean_y, 4, orange);
    bottom += height;
  }
  const double step = quantity.share ? 0.25 : tick_step(x.high - x.low);
  for (auto tick = std::lround(std::ceil(x.low / step - 1e-9));
       static_cast<double>(tick) <= x.high / step + 1e-9; ++tick) {
    const double value = static_cast<double>(tick) * step;
    content += stroke(x(value), top, x(value), bottom) +
               label(x(value), bottom + 16, "middle",
                     fmt::format("{:g}", quantity.share ? 100 * value : value));
  }
  const auto title = wrapped(quantity.title, x.to - x.from + 60);
  return svg(bottom + 30 + line_height * static_cast<double>(title.size()), quantity.title,
             content + rows + labels((x.from + x.to) / 2, bottom + 36, "middle", title));
}

std::string yaw_chart(const std::vector<double>& yaws) {
  constexpr double top = 12;
  constexpr double bottom = 152;
  const Axis x{-185, 185, 170, plot_right};
  std::array<double, 37> counts{};
  for (const double yaw : yaws)
    ++counts[static_cast<std::size_t>(std::lround(18 - std::clamp(yaw, -180.0, 180.0) / 10))];
  const Axis y{0, std::ranges::max(counts), bottom, top};
  const std::string title = "Where the head faced, in degrees";
  std::string content =
      label(x.from - 12, top + 8, "end",
            fmt::format("{:.0f}% of the time", 100 * y.high / static_cast<double>(yaws.size()))) +
      label(x.from - 12, bottom, "end", "0") + label(x(0), bottom + 36, "middle", title);
  for (const int right : {-180, -90, 0, 90, 180})
    content +=
        stroke(x(right), top, x(right), bottom) +
        label(x(right), bottom + 16, "middle",
              right == 0 ? "Front"
                         : fmt::format("{} {}", std::abs(right), right < 0 ? "left" : "right"));
  for (std::size_t bin = 0; bin < counts.size(); ++bin)
    content += box(x(10 * static_cast<double>(bin) - 180) - 6.5, y(counts[bin]), 13,
                   bottom - y(counts[bin]), blue);
  return svg(bottom + 44, title, content);
}

std::string pointing_chart(
    const std::vector<std::pair<Direction, Direction>>& targets_and_answers) {
  return svg(
      364, "Answers against targets",
      pointing_panel(targets_and_answers, 0, 60) + pointing_panel(targets_and_answers, 1, 430));
}

std::string staircase_chart(const Staircase& staircase, const Matrix& runs) {
  constexpr double bottom = 230;
  std::size_t longest = 2;
  for (const auto& run : runs) longest = std::max(longest, run.size());
  const Axis x{1, static_cast<double>(longest), 110, plot_right};
  const Axis y{0, static_cast<double>(staircase.values.size() - 1), 30, bottom};
  std::string content = label(x.from - 12, 14, "end", staircase.key) +
                        label((x.from + x.to) / 2, bottom + 36, "middle", "Trial");
  for (std::size_t step = 0; step < staircase.values.size();
       step += 1 + staircase.values.size() / 14) {
    const double place = y(static_cast<double>(step));
    content += stroke(x.from, place, x.to, place) +
               label(x.from - 12, place + 4, "end", fmt::to_string(staircase.values[step]));
  }
  const auto every = static_cast<std::size_t>(std::max(1.0, tick_step(x.high)));
  for (std::size_t trial = every; trial <= longest; trial += every)
    content += label(x(static_cast<double>(trial)), bottom + 18, "middle", fmt::to_string(trial));
  for (const auto& run : runs) {
    content += "<polyline points='";
    for (std::size_t trial = 0; trial < run.size(); ++trial)
      content += fmt::format("{:.1f},{:.1f} ", x(static_cast<double>(trial + 1)), y(run[trial]));
    content += fmt::format("' fill='none' stroke='{}' stroke-width='1.5' opacity='{}'/>", blue,
                           runs.size() > 4 ? 0.35 : 0.8);
  }
  return svg(bottom + 44, "The course of each staircase", content);
}

}  // namespace periphon::listen
