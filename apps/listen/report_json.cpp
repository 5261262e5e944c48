// docs/listening-analysis.md lists these keys. NaN is written as null.
#include <nlohmann/json.hpp>

#include "listen/outputs.hpp"
#include "web/json_line.hpp"

namespace periphon::listen {
namespace {

template <class Entry, class Convert>
nlohmann::json list_json(const std::vector<Entry>& entries, Convert convert) {
  auto list = nlohmann::json::array();
  for (const Entry& entry : entries) list.push_back(convert(entry));
  return list;
}

nlohmann::json estimate_json(const Estimate& estimate) {
  return {{"value", estimate.value}, {"low", estimate.low}, {"high", estimate.high}};
}

nlohmann::json summaries_json(const std::vector<Summary>& summaries, bool abx) {
  return list_json(summaries, [&](const Summary& summary) {
    nlohmann::json fields{{"group", summary.group},         {"condition", summary.signal},
                          {"count", summary.grades.size()}, {"listeners", summary.listeners},
                          {"quartiles", summary.quartiles}, {"mean", estimate_json(summary.mean)}};
    if (abx)
      fields.update({{"p", summary.mean.p},
                     {"corrected_p", summary.corrected_p},
                     {"d_prime", summary.d_prime.independent_observations},
                     {"d_prime_differencing", summary.d_prime.differencing}});
    return fields;
  });
}

nlohmann::json pair_json(const PairedTest& test) {
  return {{"first", test.first},
          {"second", test.second},
          {"difference", estimate_json(test.difference)},
          {"p", test.difference.p},
          {"corrected_p", test.corrected_p},
          {"cohen_dz", test.cohen_dz},
          {"wilcoxon",
           {{"statistic", test.wilcoxon.statistic},
            {"p", test.wilcoxon.p},
            {"corrected_p", test.wilcoxon_corrected_p},
            {"exact", test.wilcoxon.exact},
            {"rank_biserial", test.wilcoxon.rank_biserial}}}};
}

nlohmann::json effect_json(const AnovaEffect& effect) {
  return {{"effect", effect.name},
          {"f", effect.f},
          {"df", effect.freedom},
          {"error_df", effect.error_freedom},
          {"p", effect.p},
          {"greenhouse_geisser_epsilon", effect.epsilon},
          {"corrected_p", effect.corrected_p},
          {"partial_eta_squared", effect.partial_eta_squared},
          {"generalised_eta_squared", effect.generalised_eta_squared}};
}

nlohmann::json tests_json(const OverallTests& tests) {
  return {{"anova", list_json(tests.anova, effect_json)},
          {"friedman",
           {{"chi_squared", tests.friedman.chi_squared},
            {"df", tests.friedman.freedom},
            {"p", tests.friedman.p},
            {"kendall_w", tests.friedman.kendall_w}}}};
}

nlohmann::json measure_json(const Measure& measure, Method method) {
  const bool abx = method == Method::abx;
  nlohmann::json fields{{"measure", measure.quantity.name},
                        {"overall", summaries_json(measure.overall, abx)},
                        {"by_item", summaries_json(measure.by_item, abx)},
                        {"by_listener", summaries_json(measure.by_listener, abx)},
                        {"pairs", list_json(measure.pairs, pair_json)}};
  if (!abx) fields.update(tests_json(measure.tests));
  if (method == Method::mushra) fields["conditions_only"] = tests_json(measure.tests_of_conditions);
  return fields;
}

nlohmann::json preference_json(const Preference& one) {
  return {{"first", one.first},
          {"second", one.second},
          {"first_wins", one.first_wins},
          {"second_wins", one.second_wins},
          {"ties", one.ties},
          {"share", estimate_json(one.share)},
          {"p", one.share.p},
          {"corrected_p", one.corrected_p}};
}

}  // namespace

std::string report_json(const Analysis& analysis, const std::vector<Record>& records) {
  const Method method = analysis.design.method;
  const auto measures =
      list_json(analysis.measures, [&](const Measure& one) { return measure_json(one, method); });
  nlohmann::json fields = measures.front();
  fields.update({{"version", 1},
                 {"method", name_of(method)},
                 {"simulated", analysis.simulated},
                 {"warnings", analysis.all_warnings()},
                 {"measures", measures},
                 {"easy_anchor_items",
                  method == Method::mushra ? analysis.easy_items : std::vector<std::string>{}},
                 {"method_paragraph", method_paragraph(analysis, records)}});
  fields["listeners"] = list_json(analysis.listeners, [](const Conduct& one) {
    return nlohmann::json{{"listener", one.listener}, {"dropped", one.dropped}};
  });
  if (method == Method::mushra || method == Method::bs1116)
    fields["screening"] = {{"applied", analysis.screened},
                           {"easy_items", analysis.easy_items},
                           {"listeners", list_json(analysis.listeners, [](const Conduct& one) {
                              return nlohmann::json{{"listener", one.listener},
                                                    {"fails", one.fails_screening},
                                                    {"p", one.screening_p}};
                            })}};
  if (method == Method::preference) {
    fields["preferences"] = list_json(analysis.preferences, preference_json);
    fields["bradley_terry"] = analysis.log_worths;
  }
  if (method == Method::staircase) {
    fields["staircase"] = {{"key", analysis.design.staircase.key},
                           {"share_correct", target_share(analysis.design.staircase)}};
    fields["thresholds"] = list_json(analysis.thresholds, [&](const Threshold& one) {
      return nlohmann::json{{"listener", analysis.listeners[one.listener].listener},
                            {"item", one.item},
                            {"condition", one.signal},
                            {"threshold", estimate_json(one.fitted)},
                            {"beyond_range", one.beyond_range},
                            {"reversal_mean", one.reversal_mean},
                            {"reversals", one.reversals}};
    });
  }
  return web::json_line(fields);
}

}  // namespace periphon::listen
