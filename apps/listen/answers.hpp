#pragma once

#include "listen/trial_watch.hpp"
#include "web/server.hpp"

// What a page sends, checked by the method's rules. UsageError's text is for the listener.
namespace periphon::listen {

std::string listener_code(const web::Form& form, const PageText& text);
/// `letters` has one for each button.
void require_all_heard(const TrialWatch& watch, const std::string& letters, const PageText& text);
/// As Answer::grades. Pointing with the head sends nothing, so it does not come here.
std::vector<double> grades_in(const web::Form& form, const Plan& plan, const PageText& text);
Replies replies_in(const web::Form& form, const std::vector<Question>& questions,
                   const PageText& text);

}  // namespace periphon::listen
