#pragma once

#include <map>
#include <string>

/// Milliseconds for each second of audio.
struct Cost {
  double cpu = 0;
  double wall = 0;
  double least_cpu = 0;  ///< In the stretch or run that the machine disturbed least.
  std::string label;
  std::map<std::string, double> counters;
};

/// By benchmark name. One that was not run is missing.
using Figures = std::map<std::string, Cost>;

/// NaN if it was not run, which spreads to everything worked out from it.
double cpu_of(const Figures& figures, const std::string& name);
double least_cpu_of(const Figures& figures, const std::string& name);

/// Runs the chosen benchmarks, interleaved. Each figure is the median of its runs.
Figures measure();

/// One run's figures, as a line for each, for another process to read.
std::string to_lines(const Figures& figures);
Figures from_lines(const std::string& lines);
