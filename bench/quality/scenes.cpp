#include "quality/scenes.hpp"

#include <algorithm>
#include <bit>
#include <set>

#include "quality/spectra.hpp"
#include "support/test_sounds.hpp"

namespace {

using namespace support;
using periphon::codecs::SofaSet;

constexpr size_t order = 3;
constexpr size_t field_channels = (order + 1) * (order + 1);

/// The measurements nearest to random directions, so that a dense part of the grid is no likelier.
std::vector<size_t> draw_measurements(const SofaSet& set, size_t draws, std::mt19937& random) {
  std::set<size_t> drawn;
  for (size_t draw = 0; draw < draws; ++draw) {
    const Direction wanted = any_direction(random);
    const auto nearest = std::ranges::max_element(set.directions, {}, [&](const Direction& own) {
      return own[0] * wanted[0] + own[1] * wanted[1] + own[2] * wanted[2];
    });
    drawn.insert(nearest - set.directions.begin());
  }
  return {drawn.begin(), drawn.end()};
}

struct Arrival {
  size_t measurement;
  Signal response;
};

/// With an energy of 1 in all.
std::vector<Arrival> arrivals_of(const SofaSet& set, const SceneKind& kind, std::mt19937& random) {
  const double room = kind.direct_to_reverberant_db
                          ? 1 / (1 + std::pow(10, *kind.direct_to_reverberant_db / 10))
                          : 0;
  std::vector<Arrival> arrivals{
      {draw_measurements(set, 1, random)[0], {static_cast<float>(std::sqrt(1 - room))}}};
  const auto frames = static_cast<size_t>(set.sample_rate_hz / 2);
  const auto reflections = draw_measurements(set, room > 0 ? 100 : 0, random);
  for (const size_t measurement : reflections) {
    Signal tail = noise(frames, random());
    for (size_t frame = 0; frame < frames; ++frame)
      tail[frame] *= frame < frames / 100 ? 0 : std::exp(-6.908 * frame / frames);
    const double gain =
        std::sqrt(room / reflections.size() / frames) / std::pow(10, level_db(tail) / 20);
    for (float& sample : tail) sample *= gain;
    arrivals.push_back({measurement, tail});
  }
  return arrivals;
}

/// From a source to the field's channels, and then to the ears.
Audio responses_of(const SofaSet& set, const std::vector<Arrival>& arrivals) {
  const size_t size = std::bit_ceil(arrivals.back().response.size() + set.taps);
  Transform transform(size);
  Audio responses(field_channels, Signal(size));
  std::array<Spectrum, 2> ears;
  for (const auto& [measurement, response] : arrivals) {
    responses = sum(std::move(responses), plane_wave(response, order, set.directions[measurement]));
    const Spectrum spectrum = transform.forward(response);
    for (size_t ear = 0; ear < 2; ++ear)
      add_product(
          spectrum,
          transform.forward(slice(set.responses, (2 * measurement + ear) * set.taps, set.taps)),
          ears[ear]);
  }
  for (const Spectrum& ear : ears) responses.push_back(transform.inverse(ear));
  return responses;
}

}  // namespace

SimulatedScene simulate(const SofaSet& set, const SceneKind& kind, unsigned seed) {
  std::mt19937 random(seed);
  const auto frames = static_cast<size_t>(3 * set.sample_rate_hz);
  Transform transform(std::bit_ceil(frames + frames / 2));
  const std::array sounds{talker, castanets, chord, talker, surf};
  std::vector<Spectrum> heard(field_channels + 2);
  for (size_t source = 0; source < kind.sources; ++source) {
    const Spectrum sound = transform.forward(
        sounds[(seed + source) % sounds.size()](frames, random(), set.sample_rate_hz));
    const Audio responses = responses_of(set, arrivals_of(set, kind, random));
    for (size_t channel = 0; channel < heard.size(); ++channel)
      add_product(sound, transform.forward(responses[channel]), heard[channel]);
  }
  Audio all;
  for (const Spectrum& channel : heard) all.push_back(slice(transform.inverse(channel), 0, frames));
  return {channels(all, 0, field_channels), channels(all, field_channels, 2)};
}
