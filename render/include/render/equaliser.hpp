#pragma once

#include <cstddef>
#include <utility>
#include <vector>

// An equaliser as an impulse response. For set-up, and not for the audio thread.
namespace periphon::render {

/// A filter of the Audio EQ Cookbook.
struct CookbookFilter {
  enum class Shape { peak, low_shelf, high_shelf, low_pass, high_pass, band_pass, notch, all_pass };
  Shape shape = Shape::peak;
  double hz = 0;
  double gain_db = 0;
  double q = 0;
};

void apply_filter(const CookbookFilter& filter, double sample_rate_hz,
                  std::vector<double>& samples);

/// Frequencies, rising, and their gains in dB. Between them, straight lines over log frequency.
using GainCurve = std::vector<std::pair<double, double>>;

/// The response with the sum of these gains, at minimum phase.
std::vector<double> minimum_phase_response(const std::vector<GainCurve>& curves,
                                           double sample_rate_hz, std::size_t frames);

}  // namespace periphon::render
