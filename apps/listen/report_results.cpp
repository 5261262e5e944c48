#include "listen/report_results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "listen/charts.hpp"
#include "listen/html.hpp"

namespace periphon::listen {
namespace {

std::string verdict(double p) { return std::isnan(p) ? "no test" : p < 0.05 ? "yes" : "not shown"; }

/// The tables of one measure.
class MeasureTables {
 public:
  MeasureTables(const Measure& measure, Method method)
      : measure_(measure), quantity_(measure.quantity), abx_(method == Method::abx) {}

  std::string value(double number) const {
    if (!quantity_.share || std::isnan(number)) return figure_text(number, quantity_.decimals);
    return figure_text(100 * number, 0) + "%";
  }
  std::string interval(const Estimate& estimate) const {
    return std::isnan(estimate.low) ? "–" : value(estimate.low) + " to " + value(estimate.high);
  }

  std::string summaries(std::span<const Summary> list, const char* group = nullptr) const {
    std::vector<TableRow> rows{
        abx_ ? TableRow{"Condition", "Audible", "Correct", "Share", "95% interval", "d′", "p",
                        "Corrected p"}
        : quantity_.share
            ? TableRow{"Condition", "Answers", "Mean", "95% interval"}
            : TableRow{"Condition", "Values", "Median", "Quartiles", "Mean", "95% interval"}};
    if (group != nullptr) rows[0].insert(rows[0].begin(), group);
    for (const Summary& one : list) {
      rows.push_back(summary_row(one));
      if (group != nullptr) rows.back().insert(rows.back().begin(), one.group);
    }
    return table(rows, group != nullptr ? 2 : 1);
  }

  static std::string overall_tests(const OverallTests& tests) {
    if (tests.anova.empty()) return "";
    std::vector<TableRow> rows{{"Effect", "It matters", "F", "df", "ε", "p", "Corrected p",
                                "Partial η²", "Generalised η²"}};
    for (const AnovaEffect& one : tests.anova)
      rows.push_back({one.name, verdict(one.corrected_p), figure_text(one.f, 2),
                      fmt::format("{}, {}", one.freedom, one.error_freedom),
                      figure_text(one.epsilon, 2), p_text(one.p), p_text(one.corrected_p),
                      figure_text(one.partial_eta_squared, 2),
                      figure_text(one.generalised_eta_squared, 2)});
    const FriedmanTest& friedman = tests.friedman;
    if (std::isnan(friedman.p)) return table(rows, 0);
    return table(rows, 0) +
           element("p", fmt::format("Friedman's test of the conditions: χ²({}) = {:.2f}, p {}{}, "
                                    "Kendall's W = {:.2f}.",
                                    friedman.freedom, friedman.chi_squared,
                                    friedman.p < 0.001 ? "" : "= ", p_text(friedman.p),
                                    friedman.kendall_w));
  }

  std::string tests() const {
    if (measure_.overall.front().listeners < 2) return "";
    std::string html;
    if (!measure_.tests.anova.empty())
      html = element("h3", "Analysis of variance") + overall_tests(measure_.tests);
    if (measure_.tests_of_conditions.signals.size() > 1)
      html += element("h3", "The same, without the reference and the anchors") +
              overall_tests(measure_.tests_of_conditions);
    if (measure_.pairs.empty()) return html;
    // The conclusions come first, so that no name can push them out of sight.
    std::vector<TableRow> rows{{"Differ by t-test", "Differ by Wilcoxon", "First", "Second",
                                "Difference, 95% interval", "Effect size"}};
    const auto conclusion = [](double p) {
      return std::isnan(p)
                 ? verdict(p)
                 : fmt::format("{}\np {}{}", verdict(p), p < 0.001 ? "" : "= ", p_text(p));
    };
    for (const PairedTest& test : measure_.pairs)
      rows.push_back({conclusion(test.corrected_p), conclusion(test.wilcoxon_corrected_p),
                      test.first, test.second,
                      value(test.difference.value) + "\n" + interval(test.difference),
                      fmt::format("dz {}\nr {}", figure_text(test.cohen_dz, 2),
                                  figure_text(test.wilcoxon.rank_biserial, 2))});
    return html + element("h3", "Paired comparisons") + table(rows, 4);
  }

 private:
  TableRow summary_row(const Summary& one) const {
    const std::string count = std::to_string(one.grades.size());
    if (abx_)
      return {one.signal,
              verdict(one.corrected_p),
              fmt::format("{} of {}", std::ranges::count(one.grades, 1), count),
              value(one.mean.value),
              interval(one.mean),
              figure_text(one.d_prime.independent_observations, 2),
              p_text(one.mean.p),
              p_text(one.corrected_p)};
    if (quantity_.share) return {one.signal, count, value(one.mean.value), interval(one.mean)};
    return {one.signal,
            count,
            value(one.quartiles[1]),
            value(one.quartiles[0]) + " to " + value(one.quartiles[2]),
            value(one.mean.value),
            interval(one.mean)};
  }

  const Measure& measure_;
  const Quantity& quantity_;
  bool abx_;
};

std::string folded(const std::string& title, const std::string& html) {
  return html.empty() ? "" : "<details>" + element("summary", title) + html + "</details>\n";
}

std::string how_to_read(const Analysis& analysis) {
  const Measure& first = analysis.measures.front();
  if (analysis.design.method == Method::abx)
    return "Tests are exact, binomial and one-sided, with Holm's correction over the conditions. "
           "Intervals are Clopper-Pearson. d′ is by the independent-observations model. Pooling "
           "treats "
           "all answers as independent. A difference that is not shown may still exist.";
  return std::string(first.quantity.share
                         ? ""
                         : "Dots are single values, the box spans the quartiles, and "
                           "the blue line is the median. ") +
         (first.overall.front().listeners < 2
              ? "Orange is the mean. Its interval and the tests need at least two listeners."
              : "Orange is the mean, with its 95% interval over the listeners' own means. The "
                "analysis "
                "of variance has repeated measures, and its corrected p is by Greenhouse and "
                "Geisser's "
                "ε. Pairs are tested two-sidedly on each listener's means, and their p has Holm's "
                "correction, which the intervals lack. The effect sizes are Cohen's dz and the "
                "rank-biserial r. A difference that is not shown may still exist.");
}

std::string preferences_html(const Analysis& analysis, const MeasureTables& tables) {
  std::vector<TableRow> pairs{{"One is preferred", "First", "Second", "Won, lost, tied",
                               "First's share", "95% interval", "Corrected p"}};
  for (const Preference& one : analysis.preferences)
    pairs.push_back({verdict(one.corrected_p), one.first, one.second,
                     fmt::format("{}, {}, {}", one.first_wins, one.second_wins, one.ties),
                     tables.value(one.share.value), tables.interval(one.share),
                     p_text(one.corrected_p)});
  std::vector<TableRow> worths{{"Condition", "Log worth"}};
  for (const Summary& one : analysis.measures.front().overall)
    worths.push_back({one.signal, figure_text(analysis.log_worths.at(one.signal), 2)});
  return element("h2", "Each pair") +
         element(
             "p",
             "Exact two-sided binomial tests without the ties, with Holm's correction. They treat "
             "all answers as independent.") +
         table(pairs, 3) + element("h3", "Bradley-Terry scale") +
         element(
             "p",
             "A difference of 1 means odds of 2.7 to 1. There is no scale if some conditions never "
             "lost to the rest.") +
         table(worths, 1);
}

std::string thresholds_html(const Analysis& analysis, const MeasureTables& tables,
                            TextByKey& plots) {
  std::vector<TableRow> rows{{"Listener", "Item", "Condition", "Threshold", "95% interval",
                              "Mean of reversals", "Trials"}};
  for (const Threshold& one : analysis.thresholds) {
    std::size_t trials = 0;
    for (const auto& run : one.runs) trials += run.size();
    rows.push_back({analysis.listeners[one.listener].listener, one.item, one.signal,
                    tables.value(one.fitted.value),
                    tables.interval(one.fitted) + (one.beyond_range ? " *" : ""),
                    tables.value(one.reversal_mean), std::to_string(trials)});
  }
  std::string html =
      element("h2", "Each listener's threshold") +
      element("p",
              fmt::format("Where a logistic psychometric function, fitted to all of their answers, "
                          "gives {:.1f}% right. The interval is a Bayesian credible one.",
                          100 * target_share(analysis.design.staircase)));
  if (std::ranges::any_of(analysis.thresholds, &Threshold::beyond_range))
    html += warning_box(
        "An interval marked * reaches the end of the staircase's values, so that threshold may lie "
        "beyond them. It is cut there, which biases the means above.");
  html += table(rows, 3);
  for (const Summary& condition : analysis.measures.front().overall) {
    Matrix runs;
    for (const Threshold& one : analysis.thresholds) {
      if (one.signal == condition.signal) std::ranges::copy(one.runs, std::back_inserter(runs));
    }
    html += element("h3", condition.signal) +
            keep_plot(plots, "staircases " + condition.signal,
                      staircase_chart(analysis.design.staircase, runs));
  }
  return html;
}

std::string pointing_html(const Analysis& analysis, const std::vector<Record>& records,
                          TextByKey& plots) {
  std::string html = element("h2", "Answers against targets");
  for (const Summary& condition : analysis.measures.front().overall) {
    std::vector<std::pair<Direction, Direction>> points;
    for (const Grade& grade : analysis.measures.front().grades) {
      if (!analysis.counts(grade) || grade.signal != condition.signal) continue;
      const std::vector<double>& answer = records[grade.listener].answers.at(grade.trial).grades;
      points.emplace_back(analysis.design.directions.at(grade.item),
                          Direction{answer[0], answer[1]});
    }
    html += element("h3", condition.signal) +
            keep_plot(plots, "directions " + condition.signal, pointing_chart(points));
  }
  return html;
}

}  // namespace

std::string keep_plot(TextByKey& plots, const std::string& subject, std::string svg) {
  constexpr std::string_view safe =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
  std::string name = fmt::format("{:02}-", plots.size() + 1);
  for (const char letter : subject.substr(0, 80)) {
    if (safe.find(letter) != std::string_view::npos)
      name += letter;
    else if (!name.ends_with('-'))
      name += '-';
  }
  if (name.ends_with('-')) name.pop_back();
  return plots[name + ".svg"] = std::move(svg);
}

std::string results_html(const Analysis& analysis, const std::vector<Record>& records,
                         TextByKey& plots) {
  if (analysis.measures.front().overall.empty()) return "";
  const Method method = analysis.design.method;
  const bool several = analysis.measures.size() > 1;
  std::string html;
  for (const Measure& measure : analysis.measures) {
    if (measure.overall.empty()) continue;
    const bool first = html.empty();
    const MeasureTables tables(measure, method);
    html += element("h2", several ? measure.quantity.title : "All items");
    html += keep_plot(
        plots, method == Method::rating ? "rating " + measure.quantity.name : measure.quantity.name,
        grade_chart(measure.overall, measure.quantity));
    if (first) html += element("p", how_to_read(analysis));
    html += tables.summaries(measure.overall);
    html += first || method == Method::rating ? tables.tests() : folded("Tests", tables.tests());
    if (method == Method::abx) {
      html += element("h2", "Each listener") + tables.summaries(measure.by_listener, "Listener");
    } else if (method != Method::staircase && !measure.by_listener.empty()) {
      html += folded("Each listener", tables.summaries(measure.by_listener, "Listener"));
    }
    if (method == Method::preference) html += preferences_html(analysis, tables);
    if (method == Method::staircase) html += thresholds_html(analysis, tables, plots);
  }
  return method == Method::localisation ? html + pointing_html(analysis, records, plots) : html;
}

std::string items_html(const Analysis& analysis, TextByKey& plots) {
  const Method method = analysis.design.method;
  std::string html;
  for (const Measure& measure : analysis.measures) {
    const MeasureTables tables(measure, method);
    // Each direction is an item, and there may be hundreds.
    if (method == Method::localisation && !measure.by_item.empty()) {
      html += folded(measure.quantity.title, tables.summaries(measure.by_item, "Item"));
      continue;
    }
    for (std::span rest(measure.by_item); !rest.empty();) {
      const auto item = rest.first(
          static_cast<std::size_t>(std::ranges::count(rest, rest.front().group, &Summary::group)));
      html +=
          element("h3", item.front().group +
                            (analysis.measures.size() > 1 ? ": " + measure.quantity.title : ""));
      html += keep_plot(plots,
                        "item " + item.front().group +
                            (analysis.measures.size() > 1 ? " " + measure.quantity.name : ""),
                        grade_chart(item, measure.quantity)) +
              tables.summaries(item);
      rest = rest.subspan(item.size());
    }
  }
  return html.empty() ? "" : element("h2", "Each item") + html;
}

}  // namespace periphon::listen
