#include "listen/summaries.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace periphon::listen {
namespace {

/// By signal, then listener.
using Cells = std::map<std::string, std::map<std::size_t, std::vector<const Grade*>>>;

double mean_grade(const std::vector<const Grade*>& grades) {
  double sum = 0;
  for (const Grade* grade : grades) sum += grade->value;
  return sum / static_cast<double>(grades.size());
}

/// NaN if there is no such grade.
double mean_in(const Cells& cells, const std::string& signal, std::size_t listener) {
  const auto cell = cells.find(signal);
  return cell != cells.end() && cell->second.contains(listener)
             ? mean_grade(cell->second.at(listener))
             : not_known;
}

template <class Test, class GetP>
void correct_family(std::vector<Test>& tests, GetP p_of, double Test::*corrected_p) {
  std::vector<double> p_values(tests.size());
  std::ranges::transform(tests, p_values.begin(), p_of);
  const auto corrected = holm(p_values);
  for (std::size_t index = 0; index < tests.size(); ++index)
    tests[index].*corrected_p = corrected[index];
}

class Summariser {
 public:
  Summariser(const Analysis& analysis, const Measure& measure) : design_(analysis.design) {
    for (const Grade& grade : measure.grades) {
      if (!analysis.counts(grade)) continue;
      for (Cells* cells : {&all, &items[grade.item], &listeners[grade.listener]})
        (*cells)[grade.signal][grade.listener].push_back(&grade);
    }
    std::ranges::copy_if(design_.signals, std::back_inserter(signals),
                         [&](const std::string& signal) { return all.contains(signal); });
    yes_or_no_ = measure.quantity.share && design_.method != Method::preference;
  }

  void add_summaries(const std::string& group, const Cells& cells, bool of_one_listener,
                     std::vector<Summary>& list) const {
    std::vector<Summary> summaries;
    for (const std::string& signal : signals) {
      if (!cells.contains(signal)) continue;
      summaries.push_back(summary_of(cells.at(signal), of_one_listener));
      summaries.back().group = group;
      summaries.back().signal = signal;
    }
    correct_family(
        summaries, [](const Summary& one) { return one.mean.p; }, &Summary::corrected_p);
    std::ranges::move(summaries, std::back_inserter(list));
  }

  std::vector<PairedTest> pairs() const {
    // In BS.1116 the reference has no cells: its difference grade is 0.
    const bool against_zero = design_.method == Method::bs1116 && !signals.empty();
    const std::vector<std::string>& names = against_zero ? design_.signals : signals;
    const auto mean_for = [&](const std::string& signal, std::size_t listener) {
      return against_zero && signal == reference_name ? 0 : mean_in(all, signal, listener);
    };
    std::vector<PairedTest> tests;
    for (std::size_t first = 0; first < names.size(); ++first) {
      for (std::size_t second = first + 1; second < names.size(); ++second) {
        std::vector<double> differences;
        for (const auto& listener : listeners) {
          const double difference =
              mean_for(names[first], listener.first) - mean_for(names[second], listener.first);
          if (!std::isnan(difference)) differences.push_back(difference);
        }
        const Estimate estimate = mean_of(differences);
        tests.push_back(
            {names[first], names[second], estimate, 1,
             std::isnan(estimate.p) ? not_known : estimate.value / standard_deviation(differences),
             wilcoxon_test(differences)});
      }
    }
    correct_family(
        tests, [](const PairedTest& one) { return one.difference.p; }, &PairedTest::corrected_p);
    correct_family(
        tests, [](const PairedTest& one) { return one.wilcoxon.p; },
        &PairedTest::wilcoxon_corrected_p);
    return tests;
  }

  /// Over the items that have a grade in every cell.
  OverallTests tests_of(const std::vector<std::string>& names) const {
    std::vector<Matrix> grades(listeners.size(), Matrix(names.size()));
    for (const auto& item : items) {
      std::vector<double> means;
      for (const auto& listener : listeners) {
        for (const std::string& signal : names)
          means.push_back(mean_in(item.second, signal, listener.first));
      }
      if (std::isnan(mean(means))) continue;
      for (std::size_t index = 0; index < means.size(); ++index)
        grades[index / names.size()][index % names.size()].push_back(means[index]);
    }
    if (grades.empty() || names.empty() || grades[0][0].empty()) return {names, {}, {}};
    Matrix over_items;
    for (const Matrix& own : grades)
      std::ranges::transform(own, std::back_inserter(over_items.emplace_back()), mean);
    return {names, repeated_measures_anova(grades), friedman_test(over_items)};
  }

  Cells all;
  std::map<std::string, Cells> items;
  std::map<std::size_t, Cells> listeners;
  std::vector<std::string> signals;  ///< Those with grades, in the design's order.

 private:
  Summary summary_of(const Cells::mapped_type& by_listener, bool of_one_listener) const {
    Summary summary;
    summary.listeners = by_listener.size();
    std::vector<double> means;
    std::array<AnswerCounts, 2> by_x;
    for (const auto& listener : by_listener) {
      means.push_back(mean_grade(listener.second));
      for (const Grade* grade : listener.second) {
        summary.grades.push_back(grade->value);
        ++by_x[grade->x_was_a ? 0 : 1].trials;
        by_x[grade->x_was_a ? 0 : 1].correct += grade->value == 1 ? 1U : 0U;
      }
    }
    summary.quartiles = {quantile(summary.grades, 0.25), quantile(summary.grades, 0.5),
                         quantile(summary.grades, 0.75)};
    const bool abx = design_.method == Method::abx;
    summary.mean = abx || (of_one_listener && yes_or_no_)
                       ? share_of(by_x[0].correct + by_x[1].correct, summary.grades.size())
                       : mean_of(of_one_listener ? summary.grades : means);
    if (abx) summary.d_prime = abx_sensitivity(by_x[0], by_x[1]);
    return summary;
  }

  const Design& design_;
  bool yes_or_no_ = false;
};

}  // namespace

void summarise(const Analysis& analysis, Measure& measure) {
  const Design& design = analysis.design;
  const Summariser summariser(analysis, measure);
  summariser.add_summaries("", summariser.all, false, measure.overall);
  for (const std::string& item : design.items) {
    if (summariser.items.contains(item))
      summariser.add_summaries(item, summariser.items.at(item), false, measure.by_item);
  }
  if (design.method != Method::mushra && design.method != Method::bs1116) {
    for (const auto& [listener, cells] : summariser.listeners)
      summariser.add_summaries(analysis.listeners[listener].listener, cells, true,
                               measure.by_listener);
  }
  if (design.method == Method::abx) return;
  measure.pairs = summariser.pairs();
  measure.tests = summariser.tests_of(summariser.signals);
  if (design.method != Method::mushra) return;
  std::vector<std::string> conditions = summariser.signals;
  std::erase_if(conditions, [&](const std::string& signal) {
    return signal == reference_name || std::ranges::count(design.anchors, signal) > 0;
  });
  measure.tests_of_conditions = summariser.tests_of(conditions);
}

}  // namespace periphon::listen
