#pragma once

#include <vector>

#include "periphon/options.hpp"

namespace periphon {

/// How closely filters designed from an HRTF set give back its measurements.
/// docs/sound-quality.md defines the figures.
struct HrtfReport {
  struct Direction {
    double azimuth_degrees = 0;
    double elevation_degrees = 0;
  };
  struct Row {
    unsigned order = 0;
    BinauralMethod method = BinauralMethod::optimised;
    double spectrum_db = 0;
    double ild_db = 0;
    double itd_microseconds = 0;
    double coherence = 0;
    double spread_ms = 0;
    /// The spectrum error at one direction in five, by filters designed without them.
    std::optional<double> left_out_spectrum_db;
    std::vector<double> band_errors_db;  ///< The spectrum error at each of band_centres_hz.
  };

  double sample_rate_hz = 0;
  std::size_t taps = 0;
  std::vector<Direction> directions;
  std::vector<double> band_centres_hz;
  std::vector<Row> rows;  ///< MagLS, then optimised, for each order up to the highest carried.
};

/// Takes seconds for each order, and returns the rows so far if `keep_going` returns false. An
/// empty path is the default set. Throws InputError, or UsageError above order 31.
PERIPHON_API HrtfReport report_on_hrtf(const std::filesystem::path& sofa,
                                       const std::vector<unsigned>& orders,
                                       const NoticeHandler& on_notice = {},
                                       const std::function<bool()>& keep_going = {});

}  // namespace periphon
