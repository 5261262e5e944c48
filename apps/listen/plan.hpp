#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "periphon/input.hpp"
#include "periphon/options.hpp"

namespace periphon::listen {

enum class Method { mushra, bs1116, abx };
inline const std::vector<std::string> method_names{"mushra", "bs1116", "abx"};

/// In the order of InputFormat.
inline const std::vector<std::string> format_names{"auto", "ambix", "n3d", "fuma"};

/// The signals that a test adds to the plan's conditions, by webMUSHRA's names.
inline const std::string reference_name = "reference";
inline const std::string low_anchor_name = "anchor35";
inline const std::string mid_anchor_name = "anchor70";

struct Condition {
  struct Opus {
    unsigned family = 3;
    double kbps = 0;
  };

  std::string name;
  std::optional<Opus> opus;
  std::optional<unsigned> order;
  Hrtf hrtf;
  bool tracked = true;
  double latency_ms = 0;
  bool upmix = false;
};

struct Item {
  std::string name;
  std::filesystem::path reference;
  std::map<std::string, std::filesystem::path> files;  ///< By condition.
  InputFormat format = InputFormat::automatic;
  double start_seconds = 0;
  std::optional<double> duration_seconds;
};

struct Question {
  std::string name;
  std::string question;
  std::vector<std::string> choices;  ///< None for free text.
  bool required = false;
};

/// See docs/listening-test.md.
struct Plan {
  std::filesystem::path file;
  std::string title;
  Method method = Method::mushra;
  std::string instructions;
  Hrtf hrtf;
  bool match_loudness = false;
  unsigned training_trials = 1;
  unsigned repetitions = 1;
  std::vector<Item> items;
  std::vector<Condition> conditions;
  std::vector<Question> questionnaire;

  /// The reference, any anchors, then the conditions.
  std::vector<std::string> signal_names() const;
};

/// These throw InputError. The first two open none of the files that the plan names.
Plan read_plan(const std::filesystem::path& file);
Plan parse_plan(const std::string& text, const std::filesystem::path& file);
/// The text of a plan for the sounds in `folder`, to be saved as `file`.
std::string draft_plan(const std::filesystem::path& folder, const std::filesystem::path& file,
                       Method method, const NoticeHandler& on_notice);

}  // namespace periphon::listen
