#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "listen/charts.hpp"

namespace periphon::listen {
namespace {

using Row = std::vector<std::string>;

constexpr const char* page_start = R"(<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { max-width: 860px; margin: 32px auto; padding: 0 16px; color: #1c2026; background: #fff; font: 15px/1.5 system-ui, sans-serif; }
h1, h3, p { overflow-wrap: anywhere; } h2 { margin-top: 40px; border-bottom: 1px solid #d9dde3; font-size: 19px; } h3 { margin-bottom: 0; font-size: 16px; }
.table { overflow-x: auto; margin: 12px 0; } table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 20px 4px 0; border-bottom: 1px solid #e8ebef; text-align: left; vertical-align: top; } td { white-space: pre-line; }
.warning { padding: 8px 12px; border-left: 4px solid #c8500a; background: #fdf1e7; }
svg { width: 100%; font-size: 13px; } text { fill: #444b55; } .rule { stroke: #d9dde3; } .box { fill: #cfe3f3; } .bar { fill: #0072b2; }
.raw { fill: #1c2026; opacity: .35; } .median { stroke: #0072b2; stroke-width: 3; } .mean { fill: #c8500a; stroke: #c8500a; stroke-width: 2; }
</style>
)";

std::string element(const char* name, const std::string& text) {
  return fmt::format("<{0}>{1}</{0}>", name, html_text(text));
}
std::string warning(const std::string& text) {
  return "<p class='warning'>" + html_text(text) + "</p>\n";
}

/// The first row is the heading.
std::string table(const std::vector<Row>& rows) {
  std::string html = "<div class='table'><table>";
  for (const Row& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row) html += element(&row == rows.data() ? "th" : "td", cell);
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::string p_text(double p) {
  return std::isnan(p) ? "–" : p < 0.001 ? "< 0.001" : fmt::format("{:.3f}", p);
}
std::string verdict(double p) {
  return std::isnan(p) ? "cannot be tested" : p < 0.05 ? "yes" : "not shown";
}

class Report {
 public:
  Report(const Analysis& analysis, const std::vector<Record>& records)
      : analysis_(analysis), records_(records), method_(analysis.design.method) {}

  std::string html() const {
    return page_start + element("title", analysis_.title) + element("h1", analysis_.title) +
           opening() + results() + listeners() + head_movement() + items() + remarks() + setup() +
           "</html>\n";
  }

 private:
  std::string grade_text(double value) const {
    return method_ == "abx" ? fmt::format("{:.0f}%", 100 * value)
                            : fmt::format("{:.{}f}", value, method_ == "mushra" ? 1 : 2);
  }
  std::string interval_text(const Estimate& estimate) const {
    return std::isnan(estimate.low) ? "–"
                                    : grade_text(estimate.low) + " to " + grade_text(estimate.high);
  }

  std::string opening() const {
    const auto kept = std::ranges::count(analysis_.listeners, "", &Conduct::dropped);
    std::size_t glitched = 0;
    double untracked_seconds = 0;
    bool any_tracked = false;
    for (const Conduct& conduct : analysis_.listeners) {
      if (!conduct.dropped.empty()) continue;
      glitched += conduct.glitched;
      untracked_seconds += conduct.untracked_seconds;
      any_tracked = any_tracked || !conduct.yaws.empty() || conduct.tracker_dropouts > 0;
    }
    std::string html =
        element("p", fmt::format("{}. Items: {}. Listeners kept: {} of {}. Training is left out.",
                                 method_ == "mushra" ? "MUSHRA (ITU-R BS.1534)"
                                 : method_ == "abx"  ? "ABX"
                                                     : "ITU-R BS.1116",
                                 analysis_.design.items.size(), kept, analysis_.listeners.size()));
    if (analysis_.simulated)
      html += warning(
          "These results include simulated listeners. They say nothing of how anything sounds.");
    if (kept == 0)
      html += warning(
          "No listener has both finished and passed the screening, so there are no statistics.");
    if (glitched > 0)
      html +=
          warning(fmt::format("Trials in which the sound glitched: {}. They are included here, and "
                              "marked in the exported table.",
                              glitched));
    if (any_tracked && untracked_seconds > 0)
      html +=
          warning(fmt::format("For {:.1f} s of the listening, the sound did not follow the head. "
                              "The table of listeners says whose.",
                              untracked_seconds));
    return html;
  }

  std::string summary_table(std::span<const Summary> summaries, const char* group = nullptr) const {
    std::vector<Row> rows{
        method_ == "abx"
            ? Row{"Condition", "Correct", "Share", "95% interval", "p", "Corrected p", "Audible"}
            : Row{"Condition", "Grades", "Median", "Quartiles", "Mean", "95% interval"}};
    if (group != nullptr) rows[0].insert(rows[0].begin(), group);
    for (const Summary& one : summaries) {
      rows.push_back(
          method_ == "abx"
              ? Row{one.signal,
                    fmt::format("{} of {}", std::ranges::count(one.grades, 1), one.grades.size()),
                    grade_text(one.mean.value), interval_text(one.mean), p_text(one.mean.p),
                    p_text(one.corrected_p), verdict(one.corrected_p)}
              : Row{one.signal, std::to_string(one.grades.size()), grade_text(one.quartiles[1]),
                    grade_text(one.quartiles[0]) + " to " + grade_text(one.quartiles[2]),
                    grade_text(one.mean.value), interval_text(one.mean)});
      if (group != nullptr) rows.back().insert(rows.back().begin(), one.group);
    }
    return table(rows);
  }

  std::string results() const {
    if (analysis_.overall.empty()) return "";
    const std::string html = element("h2", "All items") + grade_chart(analysis_.overall, method_);
    if (method_ == "abx")
      return html +
             element("p",
                     "Tests are exact, binomial and one-sided, with Holm's correction over the "
                     "conditions. Intervals are Clopper-Pearson. Pooling treats all answers as "
                     "independent. A difference that is not shown may still exist.") +
             summary_table(analysis_.overall) + element("h2", "Each listener") +
             summary_table(analysis_.by_listener, "Listener");
    std::vector<Row> rows{
        {"First", "Second", "Difference", "95% interval", "p", "Corrected p", "They differ"}};
    for (const PairedTest& test : analysis_.pairs)
      rows.push_back({test.first, test.second, grade_text(test.difference.value),
                      interval_text(test.difference), p_text(test.difference.p),
                      p_text(test.corrected_p), verdict(test.corrected_p)});
    return html +
           element("p",
                   "Dots are grades, the box spans the quartiles, and the blue line is the median. "
                   "Orange is the mean, with its 95% interval over the listeners' own means.") +
           summary_table(analysis_.overall) + element("h2", "Paired comparisons") +
           element("p",
                   "Two-sided paired t-tests on each listener's means, with Holm's correction. The "
                   "intervals are not corrected.") +
           table(rows);
  }

  std::string listeners() const {
    std::vector<Row> rows{{"Listener", "Outcome", "Trials", "Listening, s", "Switches",
                           "Glitched trials", "Tracker dropouts", "Untracked, s"}};
    for (const Conduct& one : analysis_.listeners)
      rows.push_back({one.listener, one.dropped.empty() ? "Kept" : "Dropped: " + one.dropped,
                      std::to_string(one.answered), fmt::format("{:.0f}", one.listening_seconds),
                      std::to_string(one.switches), std::to_string(one.glitched),
                      std::to_string(one.tracker_dropouts),
                      fmt::format("{:.1f}", one.untracked_seconds)});
    std::string rule = method_ == "mushra"
                           ? "A listener is dropped who grades the hidden reference under 90, or "
                             "the mid anchor over 90, on more than 15% of the items."
                           : "Everyone who finished is kept.";
    if (!analysis_.easy_anchor_items.empty())
      rule += fmt::format(
          " The anchor rule leaves out these items, where over 25% of listeners put it over 90: "
          "{}.",
          fmt::join(analysis_.easy_anchor_items, ", "));
    return element("h2", "Listeners") + element("p", rule) + table(rows);
  }

  std::string head_movement() const {
    std::vector<double> all;
    std::vector<Row> rows{{"Listener", "Median yaw", "Middle 90%", "Time beyond 15°"}};
    for (const Conduct& one : analysis_.listeners) {
      if (one.yaws.empty() || !one.dropped.empty()) continue;
      all.insert(all.end(), one.yaws.begin(), one.yaws.end());
      const auto turned =
          std::ranges::count_if(one.yaws, [](double yaw) { return std::abs(yaw) > 15; });
      const auto degrees = [&](double share) {
        return fmt::format("{}°", std::lround(quantile(one.yaws, share)));
      };
      rows.push_back({one.listener, degrees(0.5), degrees(0.05) + " to " + degrees(0.95),
                      fmt::format("{}%", 100 * turned / std::ssize(one.yaws))});
    }
    return element("h2", "Head movement") +
           (all.empty()
                ? element("p", "No kept listener was tracked.")
                : yaw_chart(all) +
                      element("p", "While a sound was playing. Positive yaw is to the left.") +
                      table(rows));
  }

  std::string items() const {
    std::string html;
    for (std::span rest(analysis_.by_item); !rest.empty();) {
      const auto item = rest.first(
          static_cast<std::size_t>(std::ranges::count(rest, rest.front().group, &Summary::group)));
      html += element("h3", item.front().group) + grade_chart(item, method_) + summary_table(item);
      rest = rest.subspan(item.size());
    }
    return html.empty() ? "" : element("h2", "Each item") + html;
  }

  /// Comments speak of trials by the page's numbers, and of sounds by their letters.
  std::string as_the_listener_saw(const std::vector<Trial>& trials, std::size_t index) const {
    const Trial& trial = trials[index];
    std::string text = fmt::format(
        "{} {}, {}", trial.training ? "Training" : "Trial",
        std::ranges::count(std::span(trials).first(index + 1), trial.training, &Trial::training),
        trial.item);
    const std::size_t first = method_ == "mushra" ? 1 : 0;
    for (std::size_t button = first; button < trial.signals.size(); ++button)
      text += fmt::format(
          "\n{}: {}",
          method_ == "abx" && button == 2 ? 'X' : static_cast<char>('A' + button - first),
          trial.signals[button]);
    return text;
  }

  std::string remarks() const {
    std::vector<Row> rows{{"Listener", "About", "Said"}};
    for (const Record& record : records_) {
      for (const auto& [index, answer] : record.answers) {
        if (!answer.comment.empty())
          rows.push_back({record.start.listener, as_the_listener_saw(record.start.trials, index),
                          answer.comment});
      }
      for (const auto& [name, reply] : record.replies.value_or(Replies{})) {
        if (!reply.empty()) rows.push_back({record.start.listener, name, reply});
      }
    }
    return rows.size() == 1 ? "" : element("h2", "Comments and questionnaire") + table(rows);
  }

  std::string setup() const {
    std::vector<Row> sittings{{"Listener", "Seed", "Time", "Level", "Equipment"}};
    std::set<Row> hashes;
    for (const auto& [role, hash] : analysis_.design.hashes) hashes.insert({role, hash});
    for (const Record& record : records_) {
      for (const Sitting& one : record.sittings) {
        sittings.push_back(
            {record.start.listener, std::to_string(record.start.seed), one.time,
             fmt::format("{} dB", one.level_db),
             fmt::format("{}; {} at {} Hz; {}; {}", one.program, one.device, one.sample_rate_hz,
                         one.hrtf, one.tracker.empty() ? "no tracker" : one.tracker)});
        for (const auto& [role, hash] : one.encoded_hashes) hashes.insert({role, hash});
      }
    }
    std::vector<Row> settings{{"Of", "Settings"}};
    for (const auto& [name, text] : analysis_.design.settings) settings.push_back({name, text});
    std::vector<Row> files{{"File", "SHA-256"}};
    files.insert(files.end(), hashes.begin(), hashes.end());
    return element("h2", "Set-up") + table(settings) + table(sittings) + table(files);
  }

  const Analysis& analysis_;
  const std::vector<Record>& records_;
  const std::string& method_;
};

}  // namespace

std::string report_html(const Analysis& analysis, const std::vector<Record>& records) {
  return Report(analysis, records).html();
}

}  // namespace periphon::listen
