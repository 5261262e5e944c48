#include "report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "periphon/version.hpp"

namespace {

enum class Bound { at_most, at_least };

void target(const std::string& what, double measured, Bound bound, double wanted) {
  if (std::isnan(measured)) return;
  const bool met = bound == Bound::at_most ? measured <= wanted : measured >= wanted;
  fmt::print("| {} | {} {} | {:.2f}{} |\n", what, bound == Bound::at_most ? "≤" : "≥", wanted,
             measured, met ? "" : " **missed**");
}

double counter_of(const Figures& figures, const std::string& name, const std::string& counter) {
  return figures.contains(name) ? figures.at(name).counters.at(counter) : NAN;
}

double kernel(const Figures& figures, const std::string& name) {
  return cpu_of(figures, fmt::format("kernel/{}/{}", name, periphon::instruction_set()));
}

/// The time for this many multiply-adds in each frame, at the processor's peak.
double arithmetic_limit(const Figures& figures, double operations) {
  return operations * cpu_of(figures, "limit/multiply_add");
}

/// Split radix needs 4 N log2 N - 6 N + 8 real operations, and at best two fuse into one.
constexpr double operations_per_transform = (4 * 256 * 8 - 6 * 256 + 8) / 2.0;

}  // namespace

void print_figures(const Figures& figures) {
  fmt::print("| Milliseconds for a second of audio | CPU | Wall | |\n|---|---|---|---|\n");
  for (const auto& [name, cost] : figures)
    fmt::print("| {} | {:.4g} | {:.4g} | {} |\n", name, cost.cpu, cost.wall, cost.label);
}

void print_targets(const Figures& figures, const Figures& avx2) {
  const auto cpu = [&](const std::string& name) { return cpu_of(figures, name); };
  const auto yardsticks = [](const Figures& run, const std::string& prefix,
                             const std::string& isa) {
    for (const int order : {1, 3, 5, 7}) {
      target(fmt::format("Order {}, {}, in yardsticks", order, prefix),
             cpu_of(run, fmt::format("renderer/{}/128/256", order)) /
                 cpu_of(run, fmt::format("yardstick/{}", order)),
             Bound::at_most, order > 1 && isa == "avx512" ? 1.25 : 2);
    }
  };
  fmt::print("\n| Case | Target | Measured |\n|---|---|---|\n");
  yardsticks(figures, periphon::instruction_set(), periphon::instruction_set());
  yardsticks(avx2, "avx2 forced", "avx2");
  const double usual = cpu("renderer/3/128/256");
  target("Order 3, block 32, against block 128", cpu("renderer/3/32/256") / usual, Bound::at_most,
         3);
  target("Order 3, 8192 taps, in yardsticks", cpu("renderer/3/128/8192") / cpu("yardstick/3"),
         Bound::at_most, 10);
  target("The same, the worst block of its cycle against the mean",
         counter_of(figures, "evenness/3/128/8192", "worst_of_cycle"), Bound::at_most, 2);
  for (const int taps : {8192, 256}) {
    const double late =
        counter_of(figures, fmt::format("evenness/3/128/{}", taps), "p999_excess_us");
    if (!std::isnan(late))
      fmt::print(
          "| {} taps, microseconds from the mean block to the 99.9th percentile | | {:.0f} |\n",
          taps, late);
  }
  target("Order 3 on silence, against noise", cpu("silence/3/128/256") / usual, Bound::at_most,
         1.1);
  target("Order 3 on denormals, against noise", cpu("denormals/3/128/256") / usual, Bound::at_most,
         1.1);
  target("256 moving objects and a 1.8 s reverb at order 3, in per cent of a core",
         cpu("scene/256") / 10, Bound::at_most, 5);
  const double floor = cpu("libopus_streams");
  target("libopus's demixing, against ours",
         (cpu("libopus_projection") - floor) / kernel(figures, "demix"), Bound::at_least, 20);
  target("File to WAV, one thread, CPU against libopus's streams",
         cpu("whole_file/threads:1") / floor, Bound::at_most, 1.12);
  if (figures.contains("whole_file/threads:2"))
    target("File to WAV, two threads, wall against the same",
           figures.at("whole_file/threads:2").wall / floor, Bound::at_most, 0.65);
  target("Peak memory of that command, in MB",
         counter_of(figures, "whole_command", "peak_megabytes"), Bound::at_most, 40);
}

std::vector<Stage> renderer_stages(const Figures& figures) {
  constexpr double block = 128;
  const double forward = kernel(figures, "forward_transforms");
  const double inverse = kernel(figures, "inverse_transforms");
  const double convolve = kernel(figures, "convolve");
  const double rotate = kernel(figures, "rotate");
  const double matrices = kernel(figures, "rotation_matrices");
  // Two matrices for each degree, then a subtraction and a multiply-add to fade between them.
  const double rotation_operations = 2 * (9 + 25 + 49) + 2 * 15;
  // 16 terms of 256 bins, and four multiply-adds for each ear.
  const double product_arithmetic = arithmetic_limit(figures, 16 * 256 * 8 / block);
  const double product_reading = cpu_of(figures, "limit/read_spectra");
  return {
      {"Rotation matrices", matrices, NAN, ""},
      {"Rotation", rotate - matrices, arithmetic_limit(figures, rotation_operations), "arithmetic"},
      {"Forward transforms", forward,
       arithmetic_limit(figures, 8 * operations_per_transform / block), "arithmetic"},
      {"Spectral products", convolve - forward - inverse,
       std::max(product_arithmetic, product_reading),
       product_reading > product_arithmetic ? "reading 96 KB" : "arithmetic"},
      {"Inverse transforms", inverse,
       arithmetic_limit(figures, 2 * operations_per_transform / block), "arithmetic"},
      {"Copies, pose, cache misses", cpu_of(figures, "renderer/3/128/256") - convolve - rotate, NAN,
       ""}};
}

void print_stages(const Figures& figures) {
  const auto row = [](const Stage& stage, double whole) {
    if (std::isnan(stage.cost / whole)) return;
    fmt::print("| {} | {:.3f} | {:.1f}% | ", stage.name, stage.cost, 100 * stage.cost / whole);
    if (std::isnan(stage.limit)) {
      fmt::print("| |\n");
    } else {
      fmt::print("{:.3f}, {} | {:.1f} |\n", stage.limit, stage.limited_by,
                 stage.cost / stage.limit);
    }
  };
  const auto heading = [](const std::string& title) {
    fmt::print("\n| {} | CPU ms/s | Share | Limit | Times the limit |\n|---|---|---|---|---|\n",
               title);
  };
  const double renderer = cpu_of(figures, "renderer/3/128/256");
  heading("Renderer, order 3");
  for (const Stage& stage : renderer_stages(figures)) row(stage, renderer);

  const double file = cpu_of(figures, "whole_file/threads:1");
  const double streams = cpu_of(figures, "libopus_streams");
  const double demix = kernel(figures, "demix");
  heading("File to WAV, one thread");
  row({"Ogg, Opus and WAV", file - demix - renderer, streams, "libopus's streams"}, file);
  row({"Demixing", demix, arithmetic_limit(figures, 16 * 16), "arithmetic"}, file);
  row({"Renderer", renderer, NAN, ""}, file);
}
