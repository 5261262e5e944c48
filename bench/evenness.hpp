#pragma once

#include <algorithm>
#include <chrono>
#include <numeric>

#include "audio_time.hpp"

inline constexpr size_t cycle_blocks = 128;
inline constexpr size_t timed_cycles = 100;

/// Long partitions make a cycle of blocks with different work. The median at each place in the
/// cycle shows our own unevenness; the percentile adds the machine's interruptions.
template <class RenderBlock>
void time_evenness(benchmark::State& state, RenderBlock render_block) {
  std::vector<std::vector<double>> by_place(cycle_blocks);
  std::vector<double> all;
  for ([[maybe_unused]] auto step : state) {
    const auto start = std::chrono::steady_clock::now();
    render_block();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    by_place[all.size() % cycle_blocks].push_back(taken.count());
    all.push_back(taken.count());
  }
  const double mean = std::accumulate(all.begin(), all.end(), 0.0) / all.size();
  double worst = 0;
  double sum = 0;
  for (auto& times : by_place) {
    std::sort(times.begin(), times.end());
    worst = std::max(worst, times[timed_cycles / 2]);
    sum += times[timed_cycles / 2];
  }
  std::sort(all.begin(), all.end());
  state.counters["worst_of_cycle"] = worst / (sum / cycle_blocks);
  state.counters["p999_excess_us"] = 1e6 * (all[all.size() * 999 / 1000] - mean);
  each_iteration_is(state, 128);
}
