// Runs the benchmarks interleaved, then prints medians and their ratios. Absolute times drift from
// run to run; ratios taken in one run do not.

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "periphon/version.hpp"

namespace {

class Medians : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.error_occurred) fmt::print("{}: {}\n", run.benchmark_name(), run.error_message);
      if (run.run_type != Run::RT_Iteration || !run.counters.contains("audio_seconds")) continue;
      const double audio_seconds =
          static_cast<double>(run.iterations) * run.counters.at("audio_seconds").value;
      Costs& costs = costs_[run.run_name.function_name +
                            (run.run_name.args.empty() ? "" : "/" + run.run_name.args)];
      costs.cpu.push_back(1000 * run.cpu_accumulated_time / audio_seconds);
      costs.wall.push_back(1000 * run.real_accumulated_time / audio_seconds);
      costs.label = run.report_label;
    }
  }

  void Finalize() override {
    // The yardstick counts its best plan, which is the harder test for us.
    for (auto& [name, costs] : costs_) {
      if (name.starts_with("yardstick"))
        costs.cpu = costs.wall = {*std::min_element(costs.cpu.begin(), costs.cpu.end())};
    }
    fmt::print("{:36}{:>10}{:>10}   ms per second of audio, with {}\n", "", "CPU", "wall",
               periphon::instruction_set());
    for (const auto& [name, costs] : costs_)
      fmt::print("{:36}{:10.3f}{:10.3f}   {}\n", name, median(costs.cpu), median(costs.wall),
                 costs.label);
    fmt::print("\n");
    for (const int order : {1, 3, 5, 7}) {
      const double ours = cpu(fmt::format("renderer/{}/128/256", order));
      ratio(fmt::format("Order {} renderer, in yardsticks", order), ours,
            cpu(fmt::format("yardstick/{}", order)));
      ratio(fmt::format("Order {} libspatialaudio, in renderers", order),
            cpu(fmt::format("libspatialaudio/{}", order)), ours);
    }
    ratio("Order 3 at block 32, against block 128", cpu("renderer/3/32/256"),
          cpu("renderer/3/128/256"));
    ratio("Order 3 with 8192 taps, in yardsticks", cpu("renderer/3/128/8192"), cpu("yardstick/3"));
    ratio("libopus's demixing, against ours", cpu("libopus_projection") - cpu("libopus_streams"),
          cpu(fmt::format("kernel/demix/{}", periphon::instruction_set())));
    ratio("Whole file on one thread, CPU against the streams", cpu("whole_file/threads:1"),
          cpu("libopus_streams"));
    ratio("Whole file on two threads, wall against the streams",
          median(costs_["whole_file/threads:2"].wall), cpu("libopus_streams"));
  }

 private:
  struct Costs {
    std::vector<double> cpu;
    std::vector<double> wall;
    std::string label;
  };

  static double median(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    return values.empty() ? 0 : values[values.size() / 2];
  }
  double cpu(const std::string& name) { return median(costs_[name].cpu); }
  static void ratio(const std::string& what, double over, double under) {
    if (over > 0 && under > 0) fmt::print("{:54}{:7.2f}\n", what, over / under);
  }

  std::map<std::string, Costs> costs_;
};

}  // namespace

int main(int count, char** words) {
  std::vector<std::string> defaults{"--benchmark_repetitions=5",
                                    "--benchmark_enable_random_interleaving=true",
                                    "--benchmark_min_time=0.1"};
  std::vector<char*> arguments{words[0]};
  for (std::string& word : defaults) arguments.push_back(word.data());
  arguments.insert(arguments.end(), words + 1, words + count);
  count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  if (benchmark::ReportUnrecognizedArguments(count, arguments.data())) return 2;
  Medians medians;
  benchmark::RunSpecifiedBenchmarks(&medians);
}
