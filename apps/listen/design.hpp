#pragma once

#include <map>
#include <string>
#include <vector>

#include "listen/plan.hpp"

namespace periphon::listen {

/// What the grades are of. It must be the same for listeners to be pooled.
struct Design {
  Method method = Method::mushra;
  std::vector<std::string> items;
  std::vector<std::string> signals;
  TextByKey settings;  ///< Of each item and signal, for people.
  TextByKey hashes;    ///< SHA-256 by what the file is for, such as "Castanets: reference".
  std::vector<std::string> anchors;
  std::string mid_anchor;
  bool open_reference = false;
  std::map<std::string, Direction> directions;  ///< By item.
  std::vector<Attribute> attributes;
  Staircase staircase;

  bool operator==(const Design&) const = default;
};

struct Trial {
  std::string item;
  bool training = false;
  /// By button, after any open reference. ABX has A, B and X.
  std::vector<std::string> signals;
  std::size_t run = 0;  ///< The staircase that it belongs to, from 1. Otherwise 0.
};

/// The key that plays each button, which is also its label. R is the open reference.
std::string button_letters(const Design& design, const Trial& trial);

Design design_of(const Plan& plan, const TextByKey& hashes);

/// The rest of what a listener meets: the plan's words, its procedure, and the hashes of the files
/// that its scenes read. Each is under a name that the experimenter will recognise.
TextByKey task_of(const Plan& plan, const TextByKey& media_hashes);

/// A key of Design::hashes, for people. Stored results call an HRTF set "ears".
std::string role_in_words(const std::string& role);

/// A line for each difference, such as `repetitions: was "1", and is now "2"`.
std::vector<std::string> differences(const TextByKey& before, const TextByKey& now);
std::vector<std::string> differences(const Design& before, const Design& now);

std::string hrtf_name(const Hrtf& hrtf);

}  // namespace periphon::listen
