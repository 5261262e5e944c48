#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "listen/changes.hpp"
#include "listen/charts.hpp"
#include "listen/html.hpp"
#include "listen/report_results.hpp"

namespace periphon::listen {
namespace {

constexpr const char* page_start = R"(<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { max-width: 860px; margin: 32px auto; padding: 0 16px; color: #1c2026; background: #fff; font: 15px/1.5 system-ui, sans-serif; }
h1, h2, h3, p { overflow-wrap: anywhere; } h2 { margin-top: 40px; border-bottom: 1px solid #d9dde3; font-size: 19px; } h3 { margin-bottom: 0; font-size: 16px; }
.table { overflow-x: auto; margin: 12px 0; } table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 16px 4px 0; border-bottom: 1px solid #e8ebef; text-align: left; vertical-align: top; }
td { white-space: pre; } td.long { min-width: 8em; white-space: pre-line; overflow-wrap: anywhere; }
.warning { padding: 8px 12px; border-left: 4px solid #c8500a; background: #fdf1e7; }
svg { width: 100%; height: auto; } summary { margin: 8px 0; cursor: pointer; }
</style>
)";

constexpr std::array method_titles{"MUSHRA (ITU-R BS.1534)", "ITU-R BS.1116",     "ABX",
                                   "Localisation",           "Paired preference", "Rating scales",
                                   "Adaptive staircase"};

std::string as_sentence(std::string text) {
  if (!text.empty() && text[0] >= 'a' && text[0] <= 'z')
    text[0] = static_cast<char>(text[0] - 'a' + 'A');
  return text + ".";
}

class ReportWriter {
 public:
  ReportWriter(const Analysis& analysis, const std::vector<Record>& records)
      : analysis_(analysis), records_(records), method_(analysis.design.method) {}

  /// In steps, since the plots are numbered as they are made.
  Report write() {
    std::string html =
        page_start + element("title", analysis_.title) + element("h1", analysis_.title);
    html += opening() + results_html(analysis_, records_, plots_) + listeners();
    html += head_movement();
    html += items_html(analysis_, plots_) + remarks() + setup();
    html += element("h2", "Method") + element("p", method_paragraph(analysis_, records_));
    return {html + "</html>\n", plots_};
  }

 private:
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
    std::set<std::string> items;
    for (const Trial& trial : records_.front().start.trials) {
      if (!trial.training) items.insert(trial.item);
    }
    std::string html =
        element("p", fmt::format("{}. Items: {}. Listeners kept: {} of {}. Training is left out.",
                                 method_titles.at(static_cast<std::size_t>(method_)), items.size(),
                                 kept, analysis_.listeners.size()));
    if (analysis_.simulated)
      html += warning_box(
          "These results include simulated listeners. They say nothing of how anything sounds.");
    for (const std::string& warning : analysis_.all_warnings())
      html += warning_box(as_sentence(warning));
    if (kept == 0)
      html += warning_box(
          "No listener has both finished and passed the screening, so there are no statistics.");
    if (glitched > 0)
      html +=
          warning_box(fmt::format("Trials in which the sound glitched: {}. They are included here, "
                                  "and marked in the exported table.",
                                  glitched));
    if (any_tracked && untracked_seconds > 0)
      html += warning_box(
          fmt::format("For {:.1f} s of the listening, the sound did not follow the head. "
                      "The table of listeners says whose.",
                      untracked_seconds));
    return html;
  }

  std::string screening_rule() const {
    const bool mushra = method_ == Method::mushra;
    if (!mushra && method_ != Method::bs1116) return "Everyone who finished is kept.";
    std::string rule =
        mushra ? fmt::format(
                     "A listener fails the screening who grades the hidden reference under 90{} on "
                     "more than 15% of the items.",
                     analysis_.design.mid_anchor.empty() ? "" : ", or the mid anchor over 90,")
               : "A listener fails the screening unless a one-sided t-test at 5% shows their "
                 "difference "
                 "grades to be under 0. With fewer than two grades to test, they pass.";
    if (!analysis_.easy_items.empty())
      rule += fmt::format(
          mushra ? fmt::runtime(" The anchor rule leaves out these items, where over 25% of "
                                "listeners put it over 90: {}.")
                 : fmt::runtime(" The test leaves out these, whose mean is -2 or lower: {}."),
          fmt::join(analysis_.easy_items, ", "));
    return rule + (analysis_.screened
                       ? " Those who fail are dropped; --screening off keeps them."
                       : " Those who fail are kept here; --screening on drops them.");
  }

  std::string listeners() const {
    std::vector<TableRow> rows{{"Listener", "Outcome", "Trials", "Listening, s", "Switches",
                                "Glitched trials", "Tracker dropouts", "Untracked, s",
                                "Wrong ears"}};
    if (method_ == Method::bs1116) rows[0].emplace_back("Screening p");
    for (const Conduct& one : analysis_.listeners) {
      rows.push_back({one.listener,
                      !one.dropped.empty()          ? "Dropped: " + one.dropped
                      : one.fails_screening.empty() ? "Kept"
                                                    : "Kept, but " + one.fails_screening,
                      std::to_string(one.answered), figure_text(one.listening_seconds, 0),
                      std::to_string(one.switches), std::to_string(one.glitched),
                      std::to_string(one.tracker_dropouts), figure_text(one.untracked_seconds, 1),
                      std::to_string(one.ear_check_misses)});
      if (method_ == Method::bs1116) rows.back().push_back(p_text(one.screening_p));
    }
    return element("h2", "Listeners") + element("p", screening_rule()) + table(rows, 2);
  }

  std::string head_movement() {
    std::vector<double> all;
    std::vector<TableRow> rows{{"Listener", "Median yaw", "Middle 90%", "Time beyond 15°"}};
    for (const Conduct& one : analysis_.listeners) {
      if (one.yaws.empty() || !one.dropped.empty()) continue;
      all.insert(all.end(), one.yaws.begin(), one.yaws.end());
      const auto turned =
          std::ranges::count_if(one.yaws, [](double yaw) { return std::abs(yaw) > 15; });
      const auto degrees = [&](double share) {
        return figure_text(std::round(quantile(one.yaws, share)), 0) + "°";
      };
      rows.push_back({one.listener, degrees(0.5), degrees(0.05) + " to " + degrees(0.95),
                      fmt::format("{}%", 100 * turned / std::ssize(one.yaws))});
    }
    return element("h2", "Head movement") +
           (all.empty()
                ? element("p", "No kept listener was tracked.")
                : keep_plot(plots_, "head", yaw_chart(all)) +
                      element("p", "While a sound was playing. Positive yaw is to the left.") +
                      table(rows, 1));
  }

  /// Comments speak of trials by the page's numbers, and of sounds by their letters.
  std::string as_the_listener_saw(const std::vector<Trial>& trials, std::size_t index) const {
    const Trial& trial = trials[index];
    const auto number = std::ranges::count_if(
        std::span(trials).first(index + 1),
        [&](const Trial& one) { return one.training == trial.training && one.run == trial.run; });
    std::string text = fmt::format("{} {}, {}",
                                   trial.training  ? "Training"
                                   : trial.run > 0 ? fmt::format("Run {}, trial", trial.run)
                                                   : "Trial",
                                   number, trial.item);
    const std::string letters = button_letters(analysis_.design, trial);
    for (std::size_t button = 0; button < letters.size(); ++button) {
      if (letters[button] != 'R')
        text += fmt::format("\n{}: {}", letters[button], trial.signals[button]);
    }
    return text;
  }

  std::string remarks() const {
    std::vector<TableRow> rows{{"Listener", "About", "Said"}};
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
    return rows.size() == 1 ? "" : element("h2", "Comments and questionnaire") + table(rows, 3);
  }

  std::string setup() const {
    std::vector<TableRow> sittings{{"Listener", "Equipment", "Time", "Level", "Seed"}};
    std::set<TableRow> hashes;
    for (const auto& [role, hash] : analysis_.design.hashes)
      hashes.insert({role_in_words(role), hash});
    for (const Record& record : records_) {
      const Start& start = record.start;
      for (const auto& [role, hash] : start.own_hashes)
        hashes.insert({role + " of " + start.listener, hash});
      for (const Sitting& one : record.sittings) {
        sittings.push_back(
            {start.listener,
             fmt::format("{}; {} at {} Hz; {}; {}{}", one.program, one.device, one.sample_rate_hz,
                         one.hrtf, one.headphones.empty() ? "" : one.headphones + "; ",
                         one.tracker.empty() ? "no tracker" : one.tracker),
             one.time, fmt::format("{} dB", one.level_db),
             fmt::format(
                 "{}{}", start.seed,
                 start.latin_row > 0 ? fmt::format("\nLatin row {}", start.latin_row) : "")});
        for (const auto& [role, hash] : one.encoded_hashes) hashes.insert({role, hash});
      }
    }
    std::vector<TableRow> settings{{"Of", "Settings"}};
    for (const auto& [name, text] : analysis_.design.settings) settings.push_back({name, text});
    for (const Attribute& one : analysis_.design.attributes)
      settings.push_back(
          {"attribute " + one.name, fmt::format("{}\n{} to {}: {}", one.question, one.min, one.max,
                                                fmt::join(one.labels, " | "))});
    for (const auto& [name, text] : recorded_task(records_.back())) {
      if (!text.empty() && !name.starts_with("text ")) settings.push_back({name, text});
    }
    std::vector<TableRow> files{{"File", "SHA-256"}};
    files.insert(files.end(), hashes.begin(), hashes.end());
    return element("h2", "Set-up") + table(settings, 2) + table(sittings, 2) + table(files, 2);
  }

  const Analysis& analysis_;
  const std::vector<Record>& records_;
  Method method_;
  TextByKey plots_;
};

}  // namespace

Report make_report(const Analysis& analysis, const std::vector<Record>& records) {
  return ReportWriter(analysis, records).write();
}

}  // namespace periphon::listen
