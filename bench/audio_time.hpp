#pragma once

#include <benchmark/benchmark.h>

#include "support/audio.hpp"

/// Every benchmark says how much audio one iteration stands for, so that all share one unit.
inline void each_iteration_is(benchmark::State& state, size_t frames) {
  state.counters["audio_seconds"] = static_cast<double>(frames) / support::rate;
}
