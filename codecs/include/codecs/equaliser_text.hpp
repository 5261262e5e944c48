#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "codecs/errors.hpp"

namespace periphon::codecs {

/// One ear's part of an Equalizer APO file, the form in which AutoEq writes its results.
struct EqualiserSettings {
  struct Filter {
    enum class Shape {
      peak,
      low_shelf,
      high_shelf,
      low_pass,
      high_pass,
      band_pass,
      notch,
      all_pass
    };
    Shape shape = Shape::peak;
    double hz = 0;
    double gain_db = 0;
    double q = 0;
  };
  /// Frequencies, rising, and their gains in dB.
  using Curve = std::vector<std::pair<double, double>>;

  double preamp_db = 0;
  std::vector<Filter> filters;
  std::vector<Curve> curves;
};

/// Whether some line starts with one of its commands.
bool is_equaliser_text(std::string_view text);

/// Left, then right. Takes text from read_text. Throws FileError.
std::array<EqualiserSettings, 2> parse_equaliser_text(std::string_view text,
                                                      const Reporter& reporter);

}  // namespace periphon::codecs
