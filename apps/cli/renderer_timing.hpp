#pragma once

#include <ctime>

#include "bench_results.hpp"
#include "interrupts.hpp"
#include "periphon/error.hpp"
#include "periphon/options.hpp"

namespace periphon::cli {

struct BenchCase {
  RenderOptions options;  ///< With the order as max_order.
  std::size_t sample_rate_hz;
  std::size_t objects;  ///< 0 for a field.
  std::optional<double> reverb_seconds;
  std::size_t threads;
  double seconds;
};

inline void stop_if_interrupted() {
  if (interrupted()) throw Error("interrupted");
}

inline double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

/// Times one renderer, and then finds how many can run on each thread. Throws Error at Ctrl-C.
RendererTiming time_renderer(const BenchCase& bench);

}  // namespace periphon::cli
