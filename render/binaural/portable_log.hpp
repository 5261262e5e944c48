#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <numbers>

// The optimiser turns a difference in the last bit into filters that differ at -25 to -50 dB, and
// each C library rounds logf in its own way. So it uses this, which is the same everywhere.
//
// It rounds as glibc does, so filters on Linux are those that logf gave. For that, the centres and
// the three coefficients are the figures that Arm chose for its Optimized Routines.
namespace periphon::render {

/// 1 over the centre of each of 16 intervals, which are equal in bits and cover 0.7 to 1.4.
inline constexpr std::array<double, 16> log_inverse_centres{1.398907162146528,  1.3403141896637998,
                                                            1.286432210124115,  1.2367150214269895,
                                                            1.1906977166711752, 1.1479821020556429,
                                                            1.1082251448272158, 1.0711297413057381,
                                                            1.036437278977283,  1.0,
                                                            0.9492859795739057, 0.8951049428609004,
                                                            0.8476821620351103, 0.8050314851692001,
                                                            0.7664671008843108, 0.731428603316328};

/// By the series of 2 atanh((1 - x) / (1 + x)).
inline constexpr std::array<double, 16> log_of_centres = [] {
  std::array<double, 16> logs{};
  for (std::size_t index = 0; index < logs.size(); ++index) {
    const double ratio = (1 - log_inverse_centres[index]) / (1 + log_inverse_centres[index]);
    double sum = 0;
    for (int odd = 31; odd > 0; odd -= 2) sum = 1.0 / odd + sum * ratio * ratio;
    logs[index] = 2 * ratio * sum;
  }
  return logs;
}();

/// The natural logarithm of a positive number that is not denormal, within one unit in the last
/// place.
inline float portable_log(float value) {
  constexpr std::int32_t first_interval_bits = 0x3F330000;
  const auto bits = std::bit_cast<std::int32_t>(value);
  const std::int32_t octaves = (bits - first_interval_bits) >> 23;
  const auto interval = static_cast<std::size_t>((bits - first_interval_bits) >> 19 & 15);
  const double x =
      std::bit_cast<float>(bits - octaves * (1 << 23)) * log_inverse_centres[interval] - 1;
  const double beyond_first_term =
      x * x * (-0.4999997485802103 + x * (0.333456765744066 + x * -0.25089342214237154));
  return static_cast<float>(octaves * std::numbers::ln2 + log_of_centres[interval] + x +
                            beyond_first_term);
}

}  // namespace periphon::render
