#include "listen/generated_sounds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>
#include <random>
#include <span>

#include "listen/results.hpp"
#include "periphon/paths.hpp"
#include "periphon/pose.hpp"
#include "periphon/whole_file.hpp"

namespace periphon::listen {
namespace {

constexpr std::size_t rate_hz = 48000;

struct Part {
  std::function<double(double seconds)> signal;
  std::vector<float> gains;
};

std::string little(std::size_t value, std::size_t bytes) {
  std::string text;
  for (; bytes > 0; --bytes, value >>= 8) text += static_cast<char>(value & 0xFF);
  return text;
}

std::string wav_of(const std::vector<Part>& parts, std::size_t seconds) {
  const std::size_t channels = parts.front().gains.size();
  std::string data;
  std::vector<float> frame(channels);
  for (std::size_t index = 0; index < seconds * rate_hz; ++index) {
    std::ranges::fill(frame, 0.0F);
    for (const Part& part : parts) {
      const auto sample = static_cast<float>(part.signal(static_cast<double>(index) / rate_hz));
      for (std::size_t channel = 0; channel < channels; ++channel)
        frame[channel] += sample * part.gains[channel];
    }
    for (const float sample : frame) data += little(std::bit_cast<std::uint32_t>(sample), 4);
  }
  return "RIFF" + little(36 + data.size(), 4) + "WAVEfmt " + little(16, 4) + little(3, 2) +
         little(channels, 2) + little(rate_hz, 4) + little(4 * channels * rate_hz, 4) +
         little(4 * channels, 2) + little(32, 2) + "data" + little(data.size(), 4) + data;
}

/// A smooth strike, again and again.
double envelope(double seconds, double period_seconds, double decay_seconds) {
  const double age = std::fmod(seconds, period_seconds);
  return std::min({1.0, age / 0.002, (period_seconds - age) / 0.01}) *
         std::exp(-age / decay_seconds);
}

std::function<double(double)> bursts(double period_seconds, double decay_seconds,
                                     double amplitude) {
  return [=, random = std::minstd_rand(1)](double seconds) mutable {
    return envelope(seconds, period_seconds, decay_seconds) *
           std::uniform_real_distribution(-amplitude, amplitude)(random);
  };
}

/// A plucked arpeggio, bright enough for the anchors to dull.
std::function<double(double)> plucks(double root_hz, double period_seconds) {
  return [=](double seconds) {
    constexpr std::array<double, 6> ratios{1, 1.25, 1.5, 2, 1.6667, 1.125};
    const double hz =
        root_hz * ratios[static_cast<std::size_t>(seconds / period_seconds) % ratios.size()];
    double sum = 0;
    for (int partial = 1; partial * hz < 15000; partial += 1 + partial / 4)
      sum += std::sin(2 * std::numbers::pi * partial * hz * seconds) / std::sqrt(partial);
    return 0.04 * envelope(seconds, period_seconds, 0.2) * sum;
  };
}

}  // namespace

std::string ear_check_sound(bool right) {
  return wav_of(
      {{bursts(0.5, 0.1, 0.1), right ? std::vector{0.0F, 1.0F} : std::vector{1.0F, 0.0F}}}, 1);
}

std::string tracker_check_sound() {
  return wav_of({{bursts(0.25, 0.1, 0.1), source_gains(3, 0, 0)}}, 1);
}

std::string calibration_sound() {
  // Sines of random phase that fit the loop exactly, with the same power in each octave.
  constexpr std::size_t seconds = 10;
  constexpr double per_octave = 24;
  std::minstd_rand random(1);
  std::vector<std::array<double, 2>> sines;
  for (int index = 0; 50 * std::exp2(index / per_octave) <= 16000; ++index)
    sines.push_back({std::round(seconds * 50 * std::exp2(index / per_octave)) / seconds,
                     static_cast<double>(random()) / std::minstd_rand::max()});
  const double amplitude =
      std::pow(10, calibration_rms_db / 20) * std::sqrt(2 / static_cast<double>(sines.size()));
  const auto noise = [&](double time) {
    double sum = 0;
    for (const auto& [hz, turns] : sines)
      sum += std::sin(2 * std::numbers::pi * (hz * time + turns));
    return amplitude * sum;
  };
  return wav_of({{noise, {1.0F, 1.0F}}}, seconds);
}

Stimulus stimulus_in_memory(const std::string& wav, bool field, const Hrtf& hrtf) {
  Input input(std::span(reinterpret_cast<const std::uint8_t*>(wav.data()), wav.size()));
  if (field) input.format = InputFormat::ambix;
  return {input, hrtf};
}

std::filesystem::path write_demo(const std::filesystem::path& folder, Method method, bool tracked) {
  auto plan =
      folder / path_from_utf8(fmt::format("{}{}.json", name_of(method), tracked ? "-tracked" : ""));
  if (std::filesystem::exists(plan)) return plan;
  make_folder(folder);
  const auto write = [&](const std::filesystem::path& name, const std::vector<Part>& parts,
                         std::size_t seconds) {
    if (!std::filesystem::exists(folder / name))
      write_whole_file(folder / name, wav_of(parts, seconds));
  };
  write(
      "strings.wav",
      {{plucks(262, 0.5), source_gains(3, 35, 0)}, {plucks(523, 0.375), source_gains(3, -70, 20)}},
      6);
  write("shakers.wav",
        {{bursts(0.25, 0.03, 0.25), source_gains(3, -20, 0)},
         {bursts(0.75, 0.15, 0.12), source_gains(3, 120, 10)}},
        6);
  std::string items = R"({"name": "Strings", "reference": "strings.wav"},
    {"name": "Shakers", "reference": "shakers.wav"})";
  std::string conditions = R"({"name": "Opus 256k", "opus": {"family": 3, "kbps": 256}},
    {"name": "First order", "order": 1})";
  if (tracked) conditions += ",\n    {\"name\": \"Late tracker\", \"latency_ms\": 200}";
  if (method == Method::localisation) {
    write("bursts.wav", {{bursts(0.25, 0.1, 0.2), {1.0F}}}, 1);
    items =
        R"({"name": "Bursts", "reference": "bursts.wav", "directions": [[30, 0], [-60, 30], [120, 0], [-150, -20]]})";
    conditions = R"({"name": "First order", "order": 1})";
  } else if (method == Method::staircase) {
    items = R"({"name": "Shakers", "reference": "shakers.wav"})";
    conditions = R"({"name": "Low-pass"})";
  }
  write_whole_file(plan, fmt::format(R"({{
  "version": {},
  "title": "Periphon demo",
  "method": "{}",
{}  "match_loudness": true,
  "items": [
    {}
  ],
  "conditions": [
    {}
  ],
  "questionnaire": [{{"name": "remarks", "question": "Is there anything that you would like to add?"}}]
}}
)",
                                     newest_plan_version, name_of(method),
                                     draft_method_keys(method), items, conditions));
  return plan;
}

}  // namespace periphon::listen
