#pragma once

#include "periphon/input.hpp"

namespace periphon::cli {

struct BenchResult {
  unsigned order = 0;
  std::size_t block_frames = 0;
  std::size_t taps = 0;
  std::size_t sample_rate_hz = 0;
  double cpu_ms_per_second = 0;
};

/// Prints JSON on stdout. All of it is made in one file, since its library is slow to compile.
void print_json(const std::string& file, const MediaInfo& info);
void print_json(const BenchResult& bench);

}  // namespace periphon::cli
