#pragma once

#include <cmath>
#include <vector>

namespace periphon::render {

/// The equivalent rectangular bandwidth of the ear's filter, by Glasberg and Moore.
inline double auditory_bandwidth_hz(double centre_hz) { return 24.7 * (1 + 0.00437 * centre_hz); }

/// Auditory bands: gammatone-shaped, one for each equivalent rectangular bandwidth from 200 Hz.
struct Bands {
  std::vector<double> centres_hz;
  std::vector<float> weights;  ///< [band][bin]. Each band's sum to 1.
};

inline Bands auditory_bands(std::size_t bins, double bin_hz, double top_hz) {
  Bands bands;
  for (double erb = 21.4 * std::log10(1 + 0.00437 * 200);; erb += 1) {
    const double centre_hz = (std::pow(10, erb / 21.4) - 1) / 0.00437;
    if (centre_hz > top_hz) return bands;
    const double width_hz = 1.019 * auditory_bandwidth_hz(centre_hz);
    const auto shape = [&](std::size_t bin) {
      return std::pow(1 + std::pow((static_cast<double>(bin) * bin_hz - centre_hz) / width_hz, 2),
                      -4);
    };
    double total = 0;
    for (std::size_t bin = 0; bin < bins; ++bin) total += shape(bin);
    for (std::size_t bin = 0; bin < bins; ++bin)
      bands.weights.push_back(static_cast<float>(shape(bin) / total));
    bands.centres_hz.push_back(centre_hz);
  }
}

}  // namespace periphon::render
