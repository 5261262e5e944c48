#include "figures.hpp"

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <vector>

namespace {

class Collector : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.error_occurred)
        fmt::print(stderr, "{}: {}\n", run.benchmark_name(), run.error_message);
      if (run.run_type != Run::RT_Iteration || !run.counters.contains("audio_seconds")) continue;
      const double audio_seconds =
          static_cast<double>(run.iterations) * run.counters.at("audio_seconds").value;
      const auto child = run.counters.find("child_cpu_seconds");
      Cost cost{1000 *
                    (child != run.counters.end() ? child->second.value : run.cpu_accumulated_time) /
                    audio_seconds,
                1000 * run.real_accumulated_time / audio_seconds,
                0,
                run.report_label,
                {}};
      for (const auto& [name, counter] : run.counters) cost.counters[name] = counter.value;
      cost.least_cpu = cost.counters.contains("least_seconds")
                           ? 1000 * cost.counters["least_seconds"] / cost.counters["audio_seconds"]
                           : cost.cpu;
      costs[run.run_name.function_name + (run.run_name.args.empty() ? "" : "/" + run.run_name.args)]
          .push_back(cost);
    }
  }

  std::map<std::string, std::vector<Cost>> costs;
};

}  // namespace

double cpu_of(const Figures& figures, const std::string& name) {
  const auto found = figures.find(name);
  return found != figures.end() ? found->second.cpu : NAN;
}

double least_cpu_of(const Figures& figures, const std::string& name) {
  const auto found = figures.find(name);
  return found != figures.end() ? found->second.least_cpu : NAN;
}

Figures measure() {
  Collector collector;
  benchmark::RunSpecifiedBenchmarks(&collector);
  Figures figures;
  for (auto& [name, costs] : collector.costs) {
    std::sort(costs.begin(), costs.end(),
              [](const Cost& a, const Cost& b) { return a.wall < b.wall; });
    figures[name] = costs[costs.size() / 2];
    figures[name].least_cpu = std::ranges::min(costs, {}, &Cost::cpu).cpu;
  }
  return figures;
}

std::string to_lines(const Figures& figures) {
  std::string lines;
  for (const auto& [name, cost] : figures)
    lines += fmt::format("{} {} {} {}\n", name, cost.cpu, cost.wall, cost.least_cpu);
  return lines;
}

Figures from_lines(const std::string& lines) {
  Figures figures;
  std::istringstream words(lines);
  for (std::string name; words >> name;)
    words >> figures[name].cpu >> figures[name].wall >> figures[name].least_cpu;
  return figures;
}
