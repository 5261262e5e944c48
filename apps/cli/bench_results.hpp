#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace periphon::cli {

/// One figure over several rounds.
struct Spread {
  double least = 0;
  double median = 0;
  double most = 0;

  static Spread of(std::vector<double> rounds) {
    std::sort(rounds.begin(), rounds.end());
    return {rounds.front(), rounds[rounds.size() / 2], rounds.back()};
  }
};

struct ListenerCount {
  std::size_t on_time = 0;          ///< The most that met the deadline.
  std::optional<std::size_t> late;  ///< The fewest that did not.
};

struct RendererTiming {
  unsigned order = 0;
  std::size_t block_frames = 0;
  Spread cpu_ms_per_second;
  Spread median_block_us;
  Spread p999_block_us;
  Spread worst_block_us;
  ListenerCount listeners_per_core;
};

struct FileTiming {
  std::string file;
  double audio_seconds = 0;
  Spread cpu_ms_per_second;
  Spread wall_ms_per_second;
};

struct BenchResults {
  std::string processor;
  std::string compiler;
  std::string output;
  std::size_t sample_rate_hz = 0;
  std::size_t threads = 0;
  std::size_t taps = 0;
  std::size_t objects = 0;
  std::optional<double> reverb_seconds = {};
  std::vector<RendererTiming> renderers = {};
  std::optional<FileTiming> file = {};
};

}  // namespace periphon::cli
