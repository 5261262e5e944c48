#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "listen/page_text.hpp"
#include "periphon/input.hpp"
#include "periphon/options.hpp"

namespace periphon::listen {

inline constexpr unsigned newest_plan_version = 2;

enum class Method { mushra, bs1116, abx, localisation, preference, rating, staircase };
inline const std::vector<std::string> method_names{
    "mushra", "bs1116", "abx", "localisation", "preference", "rating", "staircase"};
inline const std::string& name_of(Method method) {
  return method_names[static_cast<std::size_t>(method)];
}

/// In the order of InputFormat.
inline const std::vector<std::string> format_names{"auto", "ambix", "n3d", "fuma"};

/// The signals that a test adds to the plan's conditions, by webMUSHRA's names.
inline const std::string reference_name = "reference";
inline const std::string low_anchor_name = "anchor35";
inline const std::string mid_anchor_name = "anchor70";

inline constexpr std::size_t max_items = 200;
inline constexpr std::size_t max_conditions = 30;
/// With the hidden reference, that is the 12 of BS.1534.
inline constexpr std::size_t max_mushra_conditions_and_anchors = 11;

/// Azimuth and elevation, in degrees.
using Direction = std::array<double, 2>;

struct Condition {
  struct Opus {
    unsigned family = 3;
    double kbps = 0;
  };

  std::string name;
  std::optional<Opus> opus = {};
  std::optional<unsigned> order = {};
  Hrtf hrtf = {};
  bool names_hrtf = false;  ///< It keeps that set even for a listener who has their own.
  bool tracked = true;
  double latency_ms = 0;
  bool upmix = false;
  double gain_db = 0;
  std::optional<double> low_pass_hz = {};
};

struct Item {
  std::string name;
  std::filesystem::path reference;
  std::map<std::string, std::filesystem::path> files;  ///< By condition.
  InputFormat format = InputFormat::automatic;
  double start_seconds = 0;
  std::optional<double> duration_seconds;
  bool training_only = false;
  std::optional<Direction> direction;  ///< The right answer, in a localisation test.
  bool placed = false;                 ///< Its files are mono, and we put them in that direction.
};

struct Question {
  std::string name;
  std::string question;
  std::vector<std::string> choices;  ///< None for free text.
  bool required = false;
};

/// One rating scale. Its labels are spread evenly from `min` to `max`.
struct Attribute {
  std::string name;
  std::string question;
  std::vector<std::string> labels;
  bool slider = false;  ///< Otherwise each label is a choice, and they count from 1.
  double min = 1;
  double max = 5;
  double step = 1;

  bool operator==(const Attribute&) const = default;
};

struct Staircase {
  std::string key;
  std::vector<double> values;  ///< One for each step, from the easiest to the hardest.
  unsigned alternatives = 3;
  unsigned down = 2;  ///< Right answers in a row that make it harder. One wrong makes it easier.
  unsigned reversals = 10;
  unsigned max_trials = 60;

  bool operator==(const Staircase&) const = default;
};

struct ListedListener {
  std::string code;
  std::filesystem::path sofa;  ///< This and the next are empty for the plan's.
  std::filesystem::path headphone_filter;
};

/// A count or a time of 0 brings no rest.
struct Rests {
  unsigned every_trials = 0;
  double every_minutes = 0;
  double seconds = 60;
};

enum class TrialOrder { random, latin, listed };
inline const std::vector<std::string> order_names{"random", "latin", "listed"};

/// See docs/listening-plan.md.
struct Plan {
  std::filesystem::path file;
  unsigned version = newest_plan_version;
  std::string title;
  Method method = Method::mushra;
  std::string instructions;
  std::string consent;
  TextByKey replaced_text;
  Hrtf hrtf;
  bool match_loudness = false;
  std::optional<double> locked_level_db;
  std::optional<double> measured_db_spl;  ///< Of the calibration noise, at that level.

  unsigned training_trials = 1;
  unsigned repetitions = 1;
  TrialOrder order = TrialOrder::random;
  std::optional<std::uint32_t> seed;
  bool familiarisation = false;
  std::optional<Rests> rests;

  std::vector<Item> items;
  std::vector<Condition> conditions;
  std::vector<Question> questionnaire;
  std::vector<ListedListener> listeners;  ///< With none, any code may take part.

  // Each of these belongs to some of the methods.
  std::vector<Condition> anchors;
  bool own_anchors = false;
  std::string mid_anchor;        ///< The one that screens listeners, if any.
  bool hidden_reference = true;  ///< The reference is judged, as a condition is.
  bool open_reference = false;   ///< The first button plays the reference, and says so.
  bool ties = false;
  bool head_pointing = false;
  unsigned plays = 0;  ///< 0 loops.
  bool feedback = false;
  std::vector<Attribute> attributes;
  Staircase staircase;

  /// The reference, any anchors, then the conditions.
  std::vector<std::string> signal_names() const;
  /// Training and familiarisation use the items that are for training only, if there are any.
  std::vector<const Item*> items_for(bool training) const;
  /// The condition with the staircase's key set to that step's value.
  Condition at_step(Condition condition, std::size_t step) const;
  /// With that listener's HRTF set and headphone filter throughout.
  Plan heard_by(const ListedListener& listener) const;
  /// Null if the code is not listed.
  const ListedListener* listed(const std::string& code) const;
};

/// These throw InputError. Of the files that the plan names, the first two open only its text.
Plan read_plan(const std::filesystem::path& file);
Plan parse_plan(const std::string& text, const std::filesystem::path& file);
/// The text of a plan for the sounds in `folder`, to be saved as `file`.
std::string draft_plan(const std::filesystem::path& folder, const std::filesystem::path& file,
                       Method method, const NoticeHandler& on_notice);
/// The keys that a first plan for this method needs, as lines that each end in a comma.
std::string draft_method_keys(Method method);

}  // namespace periphon::listen
