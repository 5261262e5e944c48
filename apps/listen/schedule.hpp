#pragma once

#include <cstdint>
#include <random>
#include <utility>

#include "listen/design.hpp"

// The order of a listener's trials. The same seed gives the same order on any machine.
namespace periphon::listen {

/// std::shuffle differs between libraries.
template <class Value>
std::vector<Value> shuffled(std::vector<Value> values, std::mt19937& random) {
  for (std::size_t left = values.size(); left > 1; --left)
    std::swap(values[left - 1], values[random() % left]);
  return values;
}

/// Made from the plan's seed and the code, if the plan has one. Otherwise it is drawn.
std::uint32_t seed_for(const Plan& plan, const std::string& code);

/// How many listeners make the plan's Latin square whole.
std::size_t latin_rows(const Plan& plan);

/// Training comes first. `latin_row` counts from 0. Each staircase gets as many trials as it could
/// need.
std::vector<Trial> schedule(const Plan& plan, std::uint32_t seed, std::size_t latin_row = 0);
/// Its length, without making it.
std::size_t most_trials(const Plan& plan);

}  // namespace periphon::listen
