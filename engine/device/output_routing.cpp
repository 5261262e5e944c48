#include "device/output_routing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "codecs/advice.hpp"
#include "periphon/error.hpp"

namespace periphon::engine {
namespace {

/// 5.1's one surround pair is called rear by some and side by others.
OutputPosition other_surround(OutputPosition position) {
  constexpr OutputPosition rear_to_side = 5;
  if (position == 4 || position == 5) return position + rear_to_side;
  return position == 9 || position == 10 ? position - rear_to_side : no_position;
}

}  // namespace

OutputPositions positions_in_mask(std::uint32_t mask, std::size_t channels) {
  OutputPositions positions;
  for (OutputPosition bit = 0; bit < position_count; ++bit) {
    if ((mask >> bit & 1) != 0) positions.push_back(bit);
  }
  positions.resize(channels, no_position);
  return positions;
}

std::string_view position_name(OutputPosition position) {
  constexpr std::array<std::string_view, position_count> names{
      "front left",      "front right",      "centre",          "LFE",
      "rear left",       "rear right",       "left of centre",  "right of centre",
      "rear centre",     "side left",        "side right",      "top centre",
      "top front left",  "top front centre", "top front right", "top rear left",
      "top rear centre", "top rear right"};
  return names.at(static_cast<std::size_t>(position));
}

bool OutputRouting::is_straight() const {
  for (std::size_t channel = 0; channel < places.size(); ++channel) {
    if (places[channel] != channel) return false;
  }
  return outputs.size() == places.size();
}

bool OutputRouting::lacks_outputs() const {
  if (std::ranges::all_of(outputs, [](OutputPosition output) { return output == no_position; }))
    return false;
  for (std::size_t channel = 0; channel < places.size(); ++channel) {
    const OutputPosition output = outputs[places[channel]];
    if (channels[channel] != no_position && output != channels[channel] &&
        (output == no_position || output != other_surround(channels[channel])))
      return true;
  }
  return false;
}

std::string OutputRouting::in_words() const {
  std::string words;
  for (std::size_t channel = 0; channel < places.size(); ++channel) {
    const std::size_t place = places[channel];
    words += channel > 0 ? ", " : "";
    words += channels[channel] != no_position ? std::string(position_name(channels[channel]))
                                              : fmt::format("channel {}", channel + 1);
    words += place == left_out ? " left out" : fmt::format(" to output {}", place + 1);
    if (place != left_out && outputs[place] != no_position && outputs[place] != channels[channel])
      words += fmt::format(" ({})", position_name(outputs[place]));
  }
  return words;
}

void OutputRouting::apply(const float* from, float* to, std::size_t frames) const
    PERIPHON_NONBLOCKING {
  std::fill_n(to, frames * outputs.size(), 0.0F);
  for (std::size_t channel = 0; channel < places.size(); ++channel) {
    for (std::size_t frame = 0; places[channel] != left_out && frame < frames; ++frame)
      to[frame * outputs.size() + places[channel]] = from[frame * places.size() + channel];
  }
}

OutputRouting route_by_name(OutputPositions channels, OutputPositions outputs) {
  std::vector<std::size_t> places(channels.size(), OutputRouting::left_out);
  std::vector<bool> taken(outputs.size());
  const auto place_where = [&](const auto& fits) {
    for (std::size_t index = 0; index < channels.size() * outputs.size(); ++index) {
      const std::size_t channel = index / outputs.size();
      const std::size_t output = index % outputs.size();
      if (places[channel] != OutputRouting::left_out || taken[output] ||
          !fits(channels[channel], outputs[output]))
        continue;
      places[channel] = output;
      taken[output] = true;
    }
  };
  place_where([](OutputPosition ours, OutputPosition theirs) {
    return theirs != no_position && ours == theirs;
  });
  place_where([](OutputPosition ours, OutputPosition theirs) {
    return theirs != no_position && other_surround(ours) == theirs;
  });
  place_where([](OutputPosition /*ours*/, OutputPosition /*theirs*/) { return true; });
  return {std::move(channels), std::move(outputs), std::move(places)};
}

OutputRouting route_as_given(OutputPositions channels, OutputPositions outputs,
                             const std::vector<std::size_t>& routing) {
  if (routing.size() != channels.size())
    throw UsageError(codecs::advise(
        "the routing lists {} outputs, and there are {} channels; give --route one for "
        "each, or 0 to leave one out",
        routing.size(), channels.size()));
  OutputRouting given{std::move(channels), std::move(outputs), {}};
  for (const std::size_t output : routing) {
    if (output != 0 && std::ranges::count(routing, output) > 1)
      throw UsageError(
          codecs::advise("the routing lists output {} twice; give --route each once", output));
    given.places.push_back(output == 0 ? OutputRouting::left_out : output - 1);
  }
  return given;
}

}  // namespace periphon::engine
