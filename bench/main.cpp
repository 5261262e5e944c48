// Absolute times drift from run to run; ratios taken in one run do not.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hrtf_set.hpp"
#include "periphon/version.hpp"
#include "report.hpp"
#include "support/process.hpp"

namespace {

/// A process chooses its instruction set once, so another one times AVX2.
Figures measure_avx2(const std::string& program) {
  if (std::string(periphon::instruction_set()) != "avx512") return {};
  return from_lines(support::run({"PERIPHON_ISA=avx2", program, "--lines",
                                  "--benchmark_filter=^renderer/./128/256|yardstick"})
                        .out);
}

/// FFTW's best time for a channel, at any order, is the steadiest yardstick and the hardest on us.
void share_best_yardstick(const std::vector<Figures*>& runs) {
  const auto each_yardstick = [&](const auto& visit) {
    for (Figures* figures : runs) {
      for (const int order : {1, 3, 5, 7}) {
        const auto found = figures->find(fmt::format("yardstick/{}", order));
        if (found != figures->end()) visit(found->second, (order + 1) * (order + 1));
      }
    }
  };
  double best = INFINITY;
  each_yardstick(
      [&](const Cost& cost, int channels) { best = std::min(best, cost.least_cpu / channels); });
  each_yardstick([&](Cost& cost, int channels) { cost.least_cpu = best * channels; });
}

}  // namespace

/// periphon_bench [--all] [--chart=FILE.svg] [Google Benchmark's options]
int main(int count, char** words) {
  std::vector<std::string> defaults{"--benchmark_repetitions=9",
                                    "--benchmark_enable_random_interleaving=true",
                                    "--benchmark_min_time=0.05"};
  std::vector<char*> arguments{words[0]};
  for (std::string& word : defaults) arguments.push_back(word.data());
  bool all = false;
  bool lines = false;
  std::string chart_file;
  for (char* word : std::vector(words + 1, words + count)) {
    const std::string option = word;
    if (option == "--all") {
      all = true;
    } else if (option == "--lines") {
      lines = true;
    } else if (option.starts_with("--chart=")) {
      chart_file = option.substr(option.find('=') + 1);
    } else {
      arguments.push_back(word);
    }
  }
  count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  if (benchmark::ReportUnrecognizedArguments(count, arguments.data())) return 2;

  Figures figures = measure();
  if (lines) {
    fmt::print("{}", to_lines(figures));
    return 0;
  }
  Figures avx2 = figures.contains("yardstick/1") ? measure_avx2(words[0]) : Figures{};
  share_best_yardstick({&figures, &avx2});
  if (all) print_figures(figures);
  if (bench_hrtf().empty())
    fmt::print(
        "\nThese are for the built-in HRTF set, which is symmetric and so quicker than the targets "
        "assume. "
        "Name a set whose ears differ in PERIPHON_BENCH_SOFA.\n");
  print_targets(figures, avx2);
  print_stages(figures);
  if (!chart_file.empty()) support::write_file(chart_file, svg_chart(figures, avx2));
}
