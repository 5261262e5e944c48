#include "graph/loudness_meter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>

#include "codecs/left_out.hpp"
#include "codecs/units.hpp"
#include "periphon/error.hpp"

#ifdef PERIPHON_WITH_EBUR128
#include <ebur128.h>
#endif

namespace periphon::engine {

#ifdef PERIPHON_WITH_EBUR128

namespace {

constexpr std::size_t max_channels = 64;
constexpr double silent = -std::numeric_limits<double>::infinity();

/// BS.1770 weights the sides, from 60 to 120 degrees and below 30, by 1.5 dB.
int role_of(const codecs::Speaker& speaker) {
  if (speaker.low_frequency) return EBUR128_UNUSED;
  const double azimuth = std::abs(std::remainder(speaker.azimuth_degrees, 360));
  return azimuth >= 60 && azimuth <= 120 && std::abs(speaker.elevation_degrees) < 30
             ? EBUR128_LEFT_SURROUND
             : EBUR128_CENTER;
}

/// EBU Tech 3342. libebur128's own takes one reading a second, and was 0.6 LU off on a short file.
double range_lu(std::vector<double> short_terms) {
  std::erase_if(short_terms, [](double lufs) { return lufs < -70; });
  if (short_terms.empty()) return 0;
  double power = 0;
  for (const double lufs : short_terms)
    power += std::pow(10.0, lufs / 10) / static_cast<double>(short_terms.size());
  std::erase_if(short_terms,
                [gate = 10 * std::log10(power) - 20](double lufs) { return lufs < gate; });
  std::ranges::sort(short_terms);
  const auto percentile = [&](std::size_t per_cent) {
    return short_terms[((short_terms.size() - 1) * per_cent + 50) / 100];
  };
  return percentile(95) - percentile(10);
}

}  // namespace

struct LoudnessMeter::State {
  ~State() {
    if (meter != nullptr) ebur128_destroy(&meter);
  }

  /// EBU R 128 asks for a reading ten times a second.
  void take_readings() {
    double lufs = silent;
    ++steps;
    if (steps >= 4 && ebur128_loudness_momentary(meter, &lufs) == EBUR128_SUCCESS)
      momentary_max = std::max(momentary_max, lufs);
    if (steps >= 30 && ebur128_loudness_shortterm(meter, &lufs) == EBUR128_SUCCESS)
      short_terms.push_back(lufs);
  }

  ebur128_state* meter = nullptr;
  std::vector<std::size_t> channels;
  std::vector<float> interleaved;
  std::size_t step_frames = 0;
  std::size_t filled_frames = 0;
  std::size_t steps = 0;
  double momentary_max = silent;
  std::vector<double> short_terms;
};

LoudnessMeter::LoudnessMeter(const std::vector<codecs::Speaker>& channels,
                             std::size_t sample_rate_hz)
    : state_(std::make_unique<State>()) {
  State& state = *state_;
  for (std::size_t channel = 0; channel < channels.size(); ++channel) {
    if (channels.size() <= max_channels || !channels[channel].low_frequency)
      state.channels.push_back(channel);
  }
  if (state.channels.size() > max_channels)
    throw UsageError(fmt::format(
        "the loudness of {} channels cannot be measured; choose an output of at most {}",
        channels.size(), max_channels));
  {
    static std::mutex global_tables;  // It writes them at every start.
    const std::lock_guard lock(global_tables);
    state.meter = ebur128_init(static_cast<unsigned>(state.channels.size()), sample_rate_hz,
                               EBUR128_MODE_I | EBUR128_MODE_S | EBUR128_MODE_TRUE_PEAK);
  }
  if (state.meter == nullptr) throw std::bad_alloc();
  for (unsigned index = 0; index < state.channels.size(); ++index)
    ebur128_set_channel(state.meter, index, role_of(channels[state.channels[index]]));
  state.step_frames = (sample_rate_hz + 5) / 10;
}

LoudnessMeter::~LoudnessMeter() = default;

void LoudnessMeter::add(render::ConstPlanes audio) {
  State& state = *state_;
  for (std::size_t done = 0; done < audio.frames;) {
    const std::size_t count =
        std::min(audio.frames - done, state.step_frames - state.filled_frames);
    state.interleaved.clear();
    for (std::size_t frame = done; frame < done + count; ++frame) {
      for (const std::size_t channel : state.channels)
        state.interleaved.push_back(std::isfinite(audio[channel][frame]) ? audio[channel][frame]
                                                                         : 0);
    }
    if (ebur128_add_frames_float(state.meter, state.interleaved.data(), count) != EBUR128_SUCCESS)
      throw std::bad_alloc();
    done += count;
    state.filled_frames = (state.filled_frames + count) % state.step_frames;
    if (state.filled_frames == 0) state.take_readings();
  }
}

Loudness LoudnessMeter::result() const {
  const State& state = *state_;
  Loudness loudness{silent,
                    range_lu(state.short_terms),
                    state.momentary_max,
                    state.short_terms.empty() ? silent : std::ranges::max(state.short_terms),
                    silent,
                    silent};
  ebur128_loudness_global(state.meter, &loudness.integrated_lufs);

  for (unsigned channel = 0; channel < state.channels.size(); ++channel) {
    double peak = 0;
    ebur128_sample_peak(state.meter, channel, &peak);
    loudness.sample_peak_db = std::max(loudness.sample_peak_db, codecs::gain_to_decibels(peak));
    ebur128_true_peak(state.meter, channel, &peak);
    loudness.true_peak_db = std::max(loudness.true_peak_db, codecs::gain_to_decibels(peak));
  }
  return loudness;
}

#else

struct LoudnessMeter::State {};

LoudnessMeter::LoudnessMeter(const std::vector<codecs::Speaker>& /*channels*/,
                             std::size_t /*sample_rate_hz*/) {
  throw UsageError(codecs::needs_library("measuring loudness", codecs::ebur128_library));
}
LoudnessMeter::~LoudnessMeter() = default;
void LoudnessMeter::add(render::ConstPlanes /*audio*/) {}
Loudness LoudnessMeter::result() const { return {}; }

#endif

}  // namespace periphon::engine
