#pragma once

#include "render/filter_design.hpp"

namespace periphon::render {

/// How far rendered responses are from measured ones. docs/sound-quality.md defines each.
struct Errors {
  double spectrum_db = 0;
  double ild_db = 0;
  double itd_microseconds = 0;
  double coherence = 0;
  double spread_ms = 0;
  std::vector<double> band_centres_hz;
  std::vector<double> band_errors_db;
};

struct Assessment {
  std::size_t order = 0;  ///< As carried.
  Errors errors;
  Errors left_out;  ///< At one direction in five, by filters designed without them.
};

/// Designs filters at the measurements' own rate with no equalisation, and compares them with the
/// measurements. Of a room, only the direct sound is assessed.
Assessment assess(const HrtfSet& hrtf, std::size_t order, Method method, const Kernels& kernels,
                  const std::function<bool()>& keep_going = {});

}  // namespace periphon::render
