#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "support/audio.hpp"

/// Every benchmark says how much audio one iteration stands for, so that all share one unit.
inline void each_iteration_is(benchmark::State& state, size_t frames) {
  state.counters["audio_seconds"] = static_cast<double>(frames) / support::rate;
}

/// Times `work`, which stands for that many frames, and notes its quickest stretch. On a shared
/// host another machine's thread can double the time for seconds on end, but seldom without a
/// break.
template <class Work>
void time_in_stretches(benchmark::State& state, size_t frames, Work work) {
  constexpr int stretch = 64;  // A whole cycle of the longest partitions.
  std::chrono::duration<double> least(INFINITY);
  while (state.KeepRunningBatch(stretch)) {
    const auto start = std::chrono::steady_clock::now();
    for (int count = 0; count < stretch; ++count) work();
    least =
        std::min<std::chrono::duration<double>>(least, std::chrono::steady_clock::now() - start);
  }
  state.counters["least_seconds"] = least.count() / stretch;
  each_iteration_is(state, frames);
}
