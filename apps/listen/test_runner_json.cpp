// page/runner.js describes these shapes for the page.
#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "listen/test_runner.hpp"
#include "web/json_line.hpp"

namespace periphon::listen {
namespace {

nlohmann::json plan_json(const Plan& plan) {
  nlohmann::json fields{{"title", plan.title},
                        {"method", name_of(plan.method)},
                        {"instructions", plan.instructions},
                        {"consent", plan.consent},
                        {"ties", plan.ties},
                        {"headPointing", plan.head_pointing},
                        {"questions", nlohmann::json::array()},
                        {"attributes", nlohmann::json::array()}};
  for (const Question& one : plan.questionnaire)
    fields["questions"].push_back(
        {{"question", one.question}, {"choices", one.choices}, {"required", one.required}});
  for (const Attribute& one : plan.attributes)
    fields["attributes"].push_back({{"question", one.question},
                                    {"labels", one.labels},
                                    {"slider", one.slider},
                                    {"min", one.min},
                                    {"max", one.max},
                                    {"step", one.step}});
  return fields;
}

nlohmann::json trial_json(const Record& record, std::size_t index) {
  const std::vector<Trial>& trials = record.start.trials;
  const Trial& trial = trials[index];
  const auto training =
      static_cast<std::size_t>(std::ranges::count(trials, true, &Trial::training));
  return {{"training", trial.training},
          {"run", trial.run},
          {"number", 1 + (trial.training  ? index
                          : trial.run > 0 ? record.staircase_run(trial.run).trials()
                                          : index - training)},
          {"count", trial.training  ? training
                    : trial.run > 0 ? trials.back().run
                                    : trials.size() - training},
          {"buttons", trial.signals.size()},
          {"letters", button_letters(record.start.design, trial)}};
}

}  // namespace

std::string TestRunner::page() const {
  const std::lock_guard lock(mutex_);
  constexpr std::array names{"welcome",         "consent", "ears", "level",         "tracker",
                             "familiarisation", "trial",   "rest", "questionnaire", "done"};
  const Record* own = visit_ && visit_->record ? &*visit_->record : nullptr;
  const double loudest_db = (visit_ ? visit_->materials : materials_)->loudest_level_db();
  nlohmann::json fields = plan_json(plan_);
  fields.update({{"page", names.at(static_cast<std::size_t>(page_))},
                 {"turn", turn_.load()},
                 {"text", text_.all()},
                 {"draft", draft_},
                 {"stops", unasked_stops_.load()},
                 {"tracked", tracker_.has_value()},
                 {"listener", visit_ ? visit_->code : ""},
                 {"answered", own != nullptr ? own->answers.size() : 0},
                 {"earsLeft", visit_ ? visit_->ears.remaining() : 0},
                 {"earsCount", visit_ ? visit_->ears.count() : 0},
                 {"level",
                  {{"db", visit_ ? visit_->level_db : 0},
                   {"min", loudest_db - level_range_db},
                   {"max", loudest_db}}}});
  if (page_ == Page::familiarisation && visit_)
    fields["examples"] = {{"number", visit_->example},
                          {"count", plan_.items_for(true).size()},
                          {"buttons", design_.signals.size()}};
  if (page_ == Page::trial && visit_ && own != nullptr) {
    nlohmann::json& trial = fields["trial"] = trial_json(*own, visit_->trial);
    trial["seconds"] = length_seconds_;
    if (plan_.plays > 0) trial["playsLeft"] = plan_.plays - (watch_ ? watch_->plays(0) : 0);
    if (visit_->last_correct) trial["lastCorrect"] = *visit_->last_correct;
  }
  return web::json_line(fields);
}

std::string TestRunner::status() const {
  const ComparisonStatus now = sound_.status();
  const Angles head = now.head.angles();
  return web::json_line(
      {{"turn", turn_.load()},
       {"stops", unasked_stops_.load()},
       {"seconds", now.seconds},
       {"restSeconds", std::max(0.0, std::ceil(rest_until_seconds_ - steady_seconds()))},
       {"yaw", head.yaw},
       {"pitch", head.pitch},
       {"trackerSilent", tracker_silent()},
       {"turned", tracker_check_.turned()}});
}

}  // namespace periphon::listen
