#include "listen/page_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>
#include <utility>

#include "listen/written_json.hpp"

namespace periphon::listen {
namespace {

constexpr unsigned page_text_version = 1;

// clang-format off
/// In the order that a listener meets them.
const std::vector<std::pair<std::string, std::string>> english{
    {"language", "en"},
    {"direction", "ltr"},
    {"listener", "Listener {code}"},
    {"hand_over", "Not you? Hand over"},
    {"wait", "One moment…"},
    {"no_tracking", "No head tracking"},
    {"play", "Play"},
    {"stop", "Stop"},
    {"continue", "Continue"},
    {"recentre", "Recentre"},
    {"reference", "Reference"},
    {"left", "Left"},
    {"right", "Right"},
    {"front", "Front"},
    {"back", "Back"},
    {"up", "Up"},
    {"down", "Down"},
    {"decibels", "{value} dB"},
    {"seconds", "{value} s"},
    {"welcome_heading", "Welcome"},
    {"welcome_headphones", "Put the headphones on. We will check them first."},
    {"welcome_code", "Your listener code"},
    {"welcome_resume", "If you were interrupted, the same code carries on from there."},
    {"welcome_begin", "Begin"},
    {"consent_heading", "Consent"},
    {"consent_agree", "I agree"},
    {"consent_decline", "I do not agree"},
    {"ears_heading", "Left and right, {number} of {count}"},
    {"ears_task", "Play the sound. Which ear is it in? The same ear may come twice in a row."},
    {"ears_keys", "Space plays. The left and right arrows answer."},
    {"ears_resumed", "You carry on from where this code stopped. Trials saved so far: {count}."},
    {"level_heading", "Level"},
    {"level_task", "Play the sound, and set a level that is comfortable. It will stay there for the whole test."},
    {"tracker_heading", "Head tracker"},
    {"tracker_task", "Face the screen and recentre. Then play the sound and turn your head to the left, then to the right. The sound should stay at the screen, and the head below should turn as you do."},
    {"tracker_recentre", "Recentre first."},
    {"tracker_left", "Now turn to the left."},
    {"tracker_right", "Now turn to the right."},
    {"tracker_wrong_way", "That was a turn to the right. Recentre and try again. If you did turn left, call the experimenter."},
    {"tracker_silent", "Nothing is coming from the tracker."},
    {"tracker_works", "The tracker works."},
    {"tracker_start", "Start the test"},
    {"familiarisation_heading", "Get to know the sounds"},
    {"familiarisation_task", "These are the kinds of sound that you will judge. Listen for as long as you like. There is nothing to answer."},
    {"familiarisation_item", "Example {number}"},
    {"familiarisation_sound", "Sound {number}"},
    {"training_heading", "Training {number} of {count}"},
    {"training_note", "This is practice, and does not count."},
    {"trial_heading", "Trial {number} of {count}"},
    {"trial_position", "Position"},
    {"trial_loop_from", "Loop from"},
    {"trial_loop_to", "Loop to"},
    {"trial_comment", "Comment (optional)"},
    {"trial_confirm", "Confirm"},
    {"trial_answer", "Your answer"},
    {"trial_grade", "Grade for {sound}"},
    {"trial_keys", "Space stops, and N confirms."},
    {"trial_recentre_key", "Z recentres."},
    {"mushra_task", "Grade each sound against the reference. One of them is the reference, so give at least one 100."},
    {"mushra_keys", "R plays the reference, and a letter its sound. The arrows, Page Up, Page Down, Home and End set its grade."},
    {"mushra_5", "Excellent"},
    {"mushra_4", "Good"},
    {"mushra_3", "Fair"},
    {"mushra_2", "Poor"},
    {"mushra_1", "Bad"},
    {"bs1116_task", "A is the reference, and so is one of B and C. Leave that one at 5.0, and grade how the other differs from A."},
    {"bs1116_keys", "A, B and C play. The arrows set the grade."},
    {"bs1116_5", "Imperceptible"},
    {"bs1116_4", "Perceptible, but not annoying"},
    {"bs1116_3", "Slightly annoying"},
    {"bs1116_2", "Annoying"},
    {"bs1116_1", "Very annoying"},
    {"abx_task", "X is the same as either A or B. Which? Guess if you cannot tell."},
    {"abx_keys", "A, B and X play. 1 and 2 answer."},
    {"abx_answer", "X is {sound}"},
    {"preference_task", "Which do you prefer?"},
    {"preference_keys", "A and B play. The number keys answer."},
    {"preference_answer", "I prefer {sound}"},
    {"preference_tie", "No preference"},
    {"rating_task", "Listen to A, and rate it on each scale."},
    {"rating_keys", "A plays the sound. Tab and the arrows set the ratings."},
    {"localisation_sphere_task", "Play the sound, and mark where it comes from in both views."},
    {"localisation_sphere_keys", "A plays the sound. Tab and the arrows set the direction."},
    {"localisation_head_task", "Face the screen and play the sound. Then point your nose at where it comes from, and press N while you face it."},
    {"localisation_head_keys", "A plays the sound."},
    {"localisation_plays", "Plays left: {count}"},
    {"localisation_azimuth", "Seen from above"},
    {"localisation_elevation", "Height, seen from the side"},
    {"staircase_heading", "Run {run} of {count}, trial {number}"},
    {"staircase_task", "Which sound is the different one? Guess if you cannot tell."},
    {"staircase_reference_task", "Which sound differs from the reference? Guess if you cannot tell."},
    {"staircase_keys", "A letter plays its sound. The number keys answer."},
    {"staircase_answer", "It is {sound}"},
    {"staircase_correct", "Your last answer was right."},
    {"staircase_wrong", "Your last answer was wrong."},
    {"rest_heading", "Rest"},
    {"rest_task", "Please take a rest. Your answers so far are saved."},
    {"rest_left", "You can go on in {value} s."},
    {"questionnaire_heading", "Last questions"},
    {"questionnaire_optional", "{question} (optional)"},
    {"questionnaire_finish", "Finish"},
    {"done_heading", "Thank you"},
    {"done_note", "The test is finished for this listener code, and all of its answers are saved."},
    {"done_next", "Next listener"},
    {"problem_code", "Give a short name or code."},
    {"problem_unlisted_code", "That code is not on the list for this test. Check it, or call the experimenter."},
    {"problem_dry_run", "That code belongs to a dry run, or this is one. Please choose another."},
    {"problem_code_in_use", "That code has just been used somewhere else. Please call the experimenter."},
    {"problem_play_first", "Play the sound first."},
    {"problem_wrong_ear", "That was sent to the other ear. Check that the headphones are the right way round. The check starts again."},
    {"problem_tracker", "Recentre, then turn your head to the left and then to the right."},
    {"problem_unheard", "Listen to every sound first. Not yet played: {sounds}."},
    {"problem_ungraded", "Still to grade: {sounds}."},
    {"problem_no_answer", "Choose an answer first."},
    {"problem_no_100", "One of them is the reference, so give at least one 100."},
    {"problem_no_5", "Leave the one that you take for A at 5.0, and grade the other lower."},
    {"problem_face_front", "Face the screen before you play the sound."},
    {"problem_no_plays", "The sound cannot be played again. Give your best guess."},
    {"problem_late_recentre", "Recentre before you play the sound, not after."},
    {"problem_question", "Please answer: {question}"},
    {"problem_sound", "That sound cannot be played. Please call the experimenter."},
    {"problem_not_ready", "The test cannot start for this code. Please call the experimenter."},
    {"problem_not_saved", "This was not saved, but everything before it was. Please call the experimenter, then try again: {reason}"},
    {"problem_stopped", "Periphon has stopped. Your confirmed answers are safe. Please call the experimenter."},
};
// clang-format on

/// Calls `fill` with each {name}, and puts what it returns there.
template <class Fill>
std::string with_names_filled(const std::string& text, Fill fill) {
  std::string filled;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t end =
        text[at] == '{' ? text.find_first_not_of("abcdefghijklmnopqrstuvwxyz", at + 1) : at;
    if (end > at + 1 && end < text.size() && text[end] == '}') {
      filled += fill(text.substr(at + 1, end - at - 1));
      at = end + 1;
    } else {
      filled += text[at++];
    }
  }
  return filled;
}

std::set<std::string> placeholders_in(const std::string& text) {
  std::set<std::string> found;
  with_names_filled(text,
                    [&](const std::string& name) { return *found.insert('{' + name + '}').first; });
  return found;
}

}  // namespace

PageText::PageText(const TextByKey& replaced) : all_(replaced) {
  all_.insert(english.begin(), english.end());
}

std::string PageText::operator()(const std::string& key, const TextByKey& values) const {
  return with_names_filled(all_.at(key), [&](const std::string& name) { return values.at(name); });
}

std::string page_text_template() {
  std::string text = fmt::format("{{\n  \"version\": {}", page_text_version);
  for (const auto& [key, words] : english)
    text += fmt::format(",\n  \"{}\": {}", key, nlohmann::json(words).dump());
  return text + "\n}\n";
}

TextByKey parse_page_text(const std::string& text, const std::string& file_name) {
  const WrittenJson root = WrittenJson::parse(text, file_name);
  if (root["version"].whole(1, 1'000'000, 1) > page_text_version)
    root["version"].refuse("is that of a later Periphon; upgrade to open it");
  const PageText usual;
  TextByKey replaced;
  for (const std::string& key : root.keys()) {
    if (key == "version") continue;
    if (!usual.all().contains(key))
      root[key].refuse("is not a key of the listener's text; `periphon listen text` lists them");
    replaced[key] = root[key].text();
    const auto wanted = placeholders_in(usual.all().at(key));
    if (placeholders_in(replaced[key]) != wanted)
      root[key].refuse(wanted.empty()
                           ? "has a name in braces, which nothing fills in; remove it"
                           : fmt::format("must have {} in it, and no other name in braces",
                                         fmt::join(wanted, " and ")));
  }
  if (root["direction"])
    replaced["direction"] = root["direction"].choice({"ltr", "rtl"}) == 0 ? "ltr" : "rtl";
  return replaced;
}

std::vector<std::string> untranslated_keys(const TextByKey& replaced) {
  std::vector<std::string> keys;
  const std::string language = lower_case(PageText(replaced)("language"));
  if (language == "en" || language.starts_with("en-")) return keys;
  for (const auto& entry : english) {
    if (!replaced.contains(entry.first) && entry.first != "direction") keys.push_back(entry.first);
  }
  return keys;
}

}  // namespace periphon::listen
