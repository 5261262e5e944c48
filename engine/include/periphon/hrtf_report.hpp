#pragma once

/// @file
/// Measuring how accurately an HRTF set can be rendered at each ambisonic order.

#include <vector>

#include "periphon/options.hpp"

namespace periphon {

/// How closely the binaural filters designed from an HRTF set reproduce its measurements.
///
/// docs/sound-quality.md defines the figures, and gives them for some well-known sets.
struct HrtfReport {
  /// A direction in which the HRTF set was measured.
  struct Direction {
    double azimuth_degrees = 0;    ///< From -180 to 180. Positive is to the left.
    double elevation_degrees = 0;  ///< From -90 to 90. Positive is up.
  };
  /// The errors for one ambisonic order and one design method.
  struct Row {
    unsigned order = 0;  ///< The order asked for, or the highest that the set supports if lower.
    BinauralMethod method = BinauralMethod::optimised;  ///< How the filters were designed.
    double spectrum_db = 0;       ///< The RMS level error, in ERB bands from 200 Hz to 16 kHz.
    double ild_db = 0;            ///< The mean error in interaural level difference, above 1 kHz.
    double itd_microseconds = 0;  ///< The mean error in interaural time difference, below 1.5 kHz.
    double coherence = 0;         ///< The mean error in interaural coherence, in a diffuse field.
    double spread_ms = 0;  ///< The time in which the middle 90% of a response's energy arrives.
    /// The spectrum error at one direction in five, with filters designed without those directions.
    std::optional<double> left_out_spectrum_db;
    /// The spectrum error at each HrtfReport::band_centres_hz.
    std::vector<double> band_errors_db;
  };

  double sample_rate_hz = 0;            ///< The set's own sample rate, at which it is assessed.
  std::size_t taps = 0;                 ///< The length of the set's impulse responses.
  std::vector<Direction> directions;    ///< Every direction in which the set was measured.
  std::vector<double> band_centres_hz;  ///< The frequencies of Row::band_errors_db.
  /// A MagLS row, then an optimised one, for each order up to the highest that the set supports.
  std::vector<Row> rows;
};

/// Designs binaural filters from an HRTF set, and compares them with its measurements.
///
/// It blocks for some seconds for each order.
/// @param sofa A SOFA file, or an empty path for the built-in set.
/// @param orders The ambisonic orders to assess, each at most 31.
/// @param on_notice Receives notices, such as that the set has too few directions for an order.
/// @param keep_going Is polled during the work. If it returns false, the report is returned with
/// the rows so far, and Cancelled is not thrown.
/// @throws InputError if the SOFA file cannot be used.
/// @throws UsageError if an order is above 31.
PERIPHON_API HrtfReport report_on_hrtf(const std::filesystem::path& sofa,
                                       const std::vector<unsigned>& orders,
                                       const NoticeHandler& on_notice = {},
                                       const std::function<bool()>& keep_going = {});

}  // namespace periphon
