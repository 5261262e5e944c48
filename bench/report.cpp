#include "report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "periphon/version.hpp"

namespace {

enum class Bound { at_most, at_least };

const char* verdict(bool met) { return met ? "pass" : "**miss**"; }

void target(const std::string& what, double measured, Bound bound, double wanted) {
  if (std::isnan(measured)) return;
  const bool met = bound == Bound::at_most ? measured <= wanted : measured >= wanted;
  fmt::print("| {} | {} {} | {:.2f} | {} |\n", what, bound == Bound::at_most ? "≤" : "≥", wanted,
             measured, verdict(met));
}

void figure(const std::string& what, double measured) {
  if (!std::isnan(measured)) fmt::print("| {} | | {:.2f} | |\n", what, measured);
}

void heading(const std::string& title) {
  fmt::print("\n| {} | Target | Measured | |\n|---|---|---|---|\n", title);
}

double counter_of(const Figures& figures, const std::string& name, const std::string& counter) {
  return figures.contains(name) ? figures.at(name).counters.at(counter) : NAN;
}

double kernel(const Figures& figures, const std::string& name) {
  return least_cpu_of(figures, fmt::format("kernel/{}/{}", name, periphon::instruction_set()));
}

/// The time for this many multiply-adds in each frame, at the processor's peak.
double arithmetic_limit(const Figures& figures, double operations) {
  return operations * least_cpu_of(figures, "limit/multiply_add");
}

/// Split radix needs 4 N log2 N - 6 N + 8 real operations, and at best two fuse into one.
constexpr double operations_per_transform = (4 * 256 * 8 - 6 * 256 + 8) / 2.0;

/// The verdict is on both sides' quickest stretches. Their medians show what the host added.
void yardstick_row(const Figures& run, const std::string& what, const std::string& name, int order,
                   std::optional<double> wanted = std::nullopt) {
  const std::string yardstick = fmt::format("yardstick/{}", order);
  const double least = least_cpu_of(run, name) / least_cpu_of(run, yardstick);
  if (std::isnan(least)) return;
  fmt::print("| {} | {} | {:.2f} | {:.2f} | {} |\n", what,
             wanted ? fmt::format("≤ {}", *wanted) : "", least,
             cpu_of(run, name) / cpu_of(run, yardstick), wanted ? verdict(least <= *wanted) : "");
}

void print_yardsticks(const Figures& figures, const Figures& avx2) {
  const std::string isa = periphon::instruction_set();
  // The targets were set on a Zen 5 with AVX-512, and on a Zen 3 with AVX2.
  const auto row = [&](const std::string& what, const std::string& name, double zen5, double zen3,
                       int order = 3) {
    yardstick_row(figures, what, name, order, isa == "avx512" ? zen5 : zen3);
  };
  const auto field = [](int order) { return fmt::format("renderer/{}/128/256", order); };
  fmt::print(
      "\n| In yardsticks, with {} | Target | Undisturbed | Median | |\n|---|---|---|---|---|\n",
      isa);
  row("Field, order 1", field(1), 1, 1.15, 1);
  for (const int order : {3, 7})
    row(fmt::format("Field, order {}", order), field(order), 0.75, 0.9, order);
  for (const int order : {3, 7})
    yardstick_row(avx2, fmt::format("Field, order {}, with AVX2 forced", order), field(order),
                  order, 1.15);
  row("Order 3, block 32", "renderer/3/32/256", 1.8, 1.8);
  row("Order 3, 8192 taps", "renderer/3/128/8192", 4.5, 5);
  row("Order 3, one moving object and a 1.8 s reverb", "scene/1", 4, 5);
  row("The same with 256 objects", "scene/256", 15, 20);
  row("The whole command's CPU: third-order 24-bit WAV to binaural", "command/wav", 2.2, 1.8);
  yardstick_row(figures, "Field, order 5", field(5), 5);
  yardstick_row(figures, "Field, order 3, with the built-in symmetric HRTF set",
                "symmetric/3/128/256", 3);
  yardstick_row(figures, "One moving object and that reverb on 7.1.4", "scene_on_loudspeakers", 3);
}

void print_commands(const Figures& figures) {
  const auto wall = [&](const std::string& name) {
    const auto found = figures.find("command/" + name);
    return found != figures.end() ? found->second.wall : NAN;
  };
  const auto cpu = [&](const std::string& name) { return cpu_of(figures, "command/" + name); };
  heading("Whole command");
  target("Family 3 file, wall time of two threads against one", wall("opus/2") / wall("opus/1"),
         Bound::at_most, 0.56);
  target("`encode` of third order, wall time against FFmpeg's libopus",
         wall("encode") / wall("ffmpeg"), Bound::at_most, 0.6);
  target("First `render` with an empty cache, against a warm one", wall("cold") / wall("warm"),
         Bound::at_most, 2);
  target("CPU for 1000 glTF clips in turn, against 100", cpu("1000.gltf") / cpu("100.gltf"),
         Bound::at_most, 12);
  target("CPU for 4000 ADM objects in turn, against 400 in the same 20 s",
         cpu("4000.adm") / cpu("400.adm"), Bound::at_most, 12);
  target("Peak memory for third-order Opus, in MB",
         counter_of(figures, "opus_memory", "peak_megabytes"), Bound::at_most, 40);
}

void print_other_bounds(const Figures& figures) {
  const auto cpu = [&](const std::string& name) { return least_cpu_of(figures, name); };
  heading("Other bounds");
  target("8192 taps: the worst block of its cycle against the mean",
         counter_of(figures, "evenness/3/128/8192", "worst_of_cycle"), Bound::at_most, 2);
  target("The same for one object and a reverb",
         counter_of(figures, "scene_evenness", "worst_of_cycle"), Bound::at_most, 2);
  for (const int taps : {8192, 256}) {
    figure(fmt::format("{} taps: microseconds from the mean block to the 99.9th percentile", taps),
           counter_of(figures, fmt::format("evenness/3/128/{}", taps), "p999_excess_us"));
  }
  target("`--upmix` to order 5 and its rendering, in percent of one core",
         cpu_of(figures, "upmix") / 10, Bound::at_most, 3);
  const double usual = cpu("renderer/3/128/256");
  target("Order 3 on silence, against noise", cpu("silence/3/128/256") / usual, Bound::at_most,
         1.1);
  target("Order 3 on denormals, against noise", cpu("denormals/3/128/256") / usual, Bound::at_most,
         1.1);
  const double floor = cpu("libopus_streams");
  target("libopus's demixing, against ours",
         (cpu("libopus_projection") - floor) / kernel(figures, "demix"), Bound::at_least, 20);
  target("Opus file to WAV on one thread: CPU against libopus's streams", cpu("whole_file") / floor,
         Bound::at_most, 1.12);
  target("The same for IAMF, against libopus's substreams",
         cpu("iamf_file") / cpu("libopus_substreams"), Bound::at_most, 1.1);
}

}  // namespace

void print_figures(const Figures& figures) {
  fmt::print("| Milliseconds for a second of audio | CPU | Wall | |\n|---|---|---|---|\n");
  for (const auto& [name, cost] : figures)
    fmt::print("| {} | {:.4g} | {:.4g} | {} |\n", name, cost.cpu, cost.wall, cost.label);
}

void print_targets(const Figures& figures, const Figures& avx2) {
  print_yardsticks(figures, avx2);
  print_commands(figures);
  print_other_bounds(figures);
}

std::vector<Stage> renderer_stages(const Figures& figures) {
  constexpr double block = 128;
  const double forward = kernel(figures, "forward_transforms");
  const double inverse = kernel(figures, "inverse_transforms");
  const double convolve = kernel(figures, "convolve");
  const double rotate = kernel(figures, "rotate");
  const double matrices = kernel(figures, "rotation_matrices");
  // A matrix for each degree. The additions that move its gains can run beside these.
  const double rotation_operations = 9 + 25 + 49;
  // 16 terms of 256 bins, and four multiply-adds for each ear.
  const double product_arithmetic = arithmetic_limit(figures, 16 * 256 * 8 / block);
  const double product_reading = least_cpu_of(figures, "limit/read_spectra");
  return {
      {"Rotation matrices", matrices, NAN, ""},
      {"Rotation", rotate - matrices, arithmetic_limit(figures, rotation_operations), "arithmetic"},
      {"Forward transforms", forward,
       arithmetic_limit(figures, 8 * operations_per_transform / block), "arithmetic"},
      {"Spectral products", convolve - forward - inverse,
       std::max(product_arithmetic, product_reading),
       product_reading > product_arithmetic ? "reading 72 KB" : "arithmetic"},
      {"Inverse transforms", inverse, arithmetic_limit(figures, operations_per_transform / block),
       "arithmetic"},
      {"Copies, pose, cache misses",
       least_cpu_of(figures, "renderer/3/128/256") - convolve - rotate, NAN, ""}};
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
  const auto stage_heading = [](const std::string& title) {
    fmt::print("\n| {} | CPU ms/s | Share | Limit | Times the limit |\n|---|---|---|---|---|\n",
               title);
  };
  const double renderer = least_cpu_of(figures, "renderer/3/128/256");
  if (std::isnan(renderer + kernel(figures, "convolve"))) return;
  stage_heading("Renderer, order 3");
  for (const Stage& stage : renderer_stages(figures)) row(stage, renderer);

  const double file = least_cpu_of(figures, "whole_file");
  const double streams = least_cpu_of(figures, "libopus_streams");
  const double demix = kernel(figures, "demix");
  stage_heading("File to WAV, one thread");
  row({"Ogg, Opus and WAV", file - demix - renderer, streams, "libopus's streams"}, file);
  row({"Demixing", demix, arithmetic_limit(figures, 16 * 16), "arithmetic"}, file);
  row({"Renderer", renderer, NAN, ""}, file);
}
