#include "tracking/mapping_fit.hpp"

#include "tracking/pose_conversions.hpp"
#include "tracking/pose_decoder.hpp"
#include "tracking/tracker_profiles.hpp"

// Tries every mapping that could be meant, through the decoder that will use it, and keeps the one
// that turns the head most nearly about the axes that were asked for.
#include <algorithm>

namespace periphon::engine {
namespace {

using Steps = std::array<TrackerValues, 4>;

constexpr double least_turn_degrees = 8;
constexpr double most_error_degrees = 30;
/// Only this many values that moved are tried, which keeps the search to a moment.
constexpr std::size_t most_moved_values = 9;

/// One number in one message.
struct Value {
  std::string address;
  std::size_t index = 0;
  bool alone = false;  ///< Its message has no other.
};

struct Fit {
  std::string mapping;
  Angles turns = {};
  double error_degrees = 180;  ///< The worst step's, from its axis; or the front's, from level.
  double cost = 1e9;
};

Fit try_mapping(const std::string& mapping, const Steps& steps) {
  PoseDecoder decoder("custom", mapping);
  const auto rules = parse_mapping(mapping);
  std::array<render::Quaternion, 4> heads;
  for (std::size_t step = 0; step < steps.size(); ++step) {
    TrackerMessages arrived;
    for (const MappingRule& rule : rules) {
      if (const auto found = steps[step].find(rule.address); found != steps[step].end())
        arrived.messages.push_back(
            {rule.address, std::string(found->second.size(), 'f'), found->second});
    }
    const auto head = decoder.decode(arrived).head;
    if (!head) return {};
    heads[step] = to_quaternion(*head);
  }
  const auto degrees_between = [](render::Vector a, render::Vector b) {
    return render::degrees(std::atan2(length(cross(a, b)), dot(a, b)));
  };
  constexpr std::array<render::Vector, 3> axes{{{0, 0, 1}, {0, -1, 0}, {1, 0, 0}}};
  Fit fit{mapping, {}, degrees_between(rotate(heads[0], axes[0]), axes[0])};
  // Half a turn of heading fits the steps just as well, so the front must face the front.
  fit.cost = fit.error_degrees + degrees_between(rotate(heads[0], axes[2]), axes[2]) / 100;
  const std::array sizes{&fit.turns.yaw, &fit.turns.pitch, &fit.turns.roll};
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const render::Vector turn = rotation_vector(inverse(heads[0]) * heads[axis + 1]);
    *sizes[axis] = render::degrees(length(turn));
    if (*sizes[axis] < least_turn_degrees) return {};
    const double error = degrees_between(turn, axes[axis]);
    fit.error_degrees = std::max(fit.error_degrees, error);
    fit.cost += error;
  }
  return fit;
}

double value_at(const TrackerValues& step, const Value& value) {
  const auto found = step.find(value.address);
  return found != step.end() && value.index < found->second.size() ? found->second[value.index] : 0;
}

double largest_change(const Steps& steps, const Value& value) {
  double largest = 0;
  for (const TrackerValues& step : steps)
    largest = std::max(largest, std::abs(value_at(step, value) - value_at(steps[0], value)));
  return largest;
}

/// Values that can belong together: those of one message, or those that each come alone.
std::vector<std::vector<Value>> moved_groups(const Steps& steps) {
  std::map<std::string, std::vector<Value>> groups;
  for (const auto& [address, values] : steps.back()) {
    if (address.find_first_of(" =") != std::string::npos) continue;  // A rule could not name it.
    for (std::size_t index = 0; index < values.size(); ++index) {
      const Value value{address, index, values.size() == 1};
      auto& group = groups[value.alone ? "" : address];
      if (largest_change(steps, value) > 1e-3 && group.size() < most_moved_values)
        group.push_back(value);
    }
  }
  std::vector<std::vector<Value>> list;
  list.reserve(groups.size());
  for (auto& group : groups) list.push_back(std::move(group.second));
  return list;
}

/// `chosen[i]` gives the slot `first_slot + i`, negated if bit `i` of `signs` is set.
std::string mapping_of(const std::vector<Value>& chosen, std::size_t first_slot, unsigned signs,
                       const std::string& suffix, const Steps& steps) {
  std::map<std::string, std::vector<std::string>> fields;
  for (std::size_t index = 0; index < chosen.size(); ++index) {
    const Value& value = chosen[index];
    auto& own =
        fields.try_emplace(value.address, steps.back().at(value.address).size(), "_").first->second;
    own[value.index] =
        fmt::format("{}{}", (signs >> index & 1) != 0 ? "-" : "", slot_names[first_slot + index]);
  }
  std::string mapping;
  for (const auto& [address, names] : fields) {
    mapping += (mapping.empty() ? "" : " ") + address;
    for (const std::string& name : names) mapping += (&name == names.data() ? "=" : ",") + name;
    mapping += suffix;
  }
  return mapping;
}

/// Visits every ordered choice of `count` values.
template <class Visit>
// NOLINTNEXTLINE(misc-no-recursion): four deep.
void for_each_choice(std::vector<Value>& values, std::size_t count, Visit& visit,
                     std::size_t done = 0) {
  if (done == count)
    return visit(std::vector(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(count)));
  for (std::size_t next = done; next < values.size(); ++next) {
    std::swap(values[done], values[next]);
    for_each_choice(values, count, visit, done + 1);
    std::swap(values[done], values[next]);
  }
}

bool is_unit(const std::vector<Value>& chosen, const Steps& steps) {
  return std::ranges::all_of(steps, [&](const TrackerValues& step) {
    double squared = 0;
    for (const Value& value : chosen) squared += value_at(step, value) * value_at(step, value);
    return std::abs(squared - 1) < 0.02;
  });
}

Fit best_own_mapping(const Steps& steps) {
  Fit best;
  const auto try_signs = [&](const std::vector<Value>& chosen, std::size_t first_slot,
                             const std::string& suffix) {
    // w keeps its sign, since negating all four changes nothing.
    for (unsigned signs = 0; signs < 8; ++signs) {
      const Fit fit = try_mapping(
          mapping_of(chosen, first_slot, signs << (chosen.size() - 3), suffix, steps), steps);
      if (fit.cost < best.cost) best = fit;
    }
  };
  auto as_quaternion = [&](const std::vector<Value>& chosen) {
    if (is_unit(chosen, steps)) try_signs(chosen, first_quaternion_slot, "");
  };
  auto as_angles = [&](const std::vector<Value>& chosen) {
    const bool degrees = std::ranges::any_of(chosen, [&](const Value& value) {
      return largest_change(steps, value) > 2 * std::numbers::pi;
    });
    try_signs(chosen, 0, degrees ? "" : ":radians");
  };
  auto groups = moved_groups(steps);
  for (auto& group : groups) for_each_choice(group, 4, as_quaternion);
  // Three parts of a quaternion would pass for angles of half the size.
  if (best.error_degrees <= most_error_degrees) return best;
  for (auto& group : groups) for_each_choice(group, 3, as_angles);
  return best;
}

/// Those of its rules whose addresses arrived.
std::string used_rules(const TrackerProfile& profile, const Steps& steps) {
  std::string mapping;
  for (const MappingRule& rule : parse_mapping(std::string(profile.mapping))) {
    if (steps.back().contains(rule.address)) mapping += (mapping.empty() ? "" : " ") + rule.text;
  }
  return mapping;
}

Fit try_profile(const TrackerProfile& profile, const Steps& steps) try {
  return try_mapping(used_rules(profile, steps), steps);
} catch (const UsageError&) {
  return {};  // None of its addresses arrived, or too few.
}

}  // namespace

TrackerCalibration::Result fit_mapping(const Steps& steps, const std::string& source) {
  const std::string given = profile_of(source);
  const std::uint16_t port = find_profile(given).port;
  const std::string own_source = port == 0 ? source
                                 : given == source
                                     ? fmt::format("custom:{}", port)
                                     : fmt::format("custom{}", source.substr(given.size()));
  // A profile also knows the order of the angles, which turns about one axis at a time cannot show.
  for (const TrackerProfile& profile : tracker_profiles()) {
    if (const Fit fit = try_profile(profile, steps); fit.error_degrees <= most_error_degrees)
      return {{own_source, fit.mapping}, std::string(profile.name), fit.turns};
  }
  const Fit fit = best_own_mapping(steps);
  if (fit.error_degrees > most_error_degrees) {
    std::string addresses;
    for (const auto& message : steps.back()) addresses += " " + message.first.substr(0, 80);
    throw InputError("tracker: no mapping fits what arrived at" + addresses +
                     "; zero the tracker while you face the front, then turn about one axis at a "
                     "time, by 30 degrees or more");
  }
  return {{own_source, fit.mapping}, "", fit.turns};
}

}  // namespace periphon::engine
