#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "codecs/stream.hpp"

namespace periphon::codecs {

/// Finds which of one decoder's channels is each of another's. AAC decoders order them by rules of
/// their own. The right pairing has the largest sum of products, whatever gain the one has applied,
/// even where channels are scaled copies of each other, as in a sound field.
class ChannelMatcher {
 public:
  ChannelMatcher(std::size_t channels, std::size_t other_channels)
      : channels_(channels), others_(other_channels), products_(other_channels * other_channels) {
    std::iota(others_.begin(), others_.end(), 0);
  }

  void add(const Block& own, const Block& other) {
    const std::size_t count = others_.size();
    for (std::size_t row = 0; row < channels_; ++row) {
      for (std::size_t column = 0; column < count; ++column)
        products_[row * count + column] +=
            std::transform_reduce(own[row], own[row] + own.frames, other[column], 0.0);
    }
    for (bool improved = true; improved;) {
      improved = false;
      for (std::size_t one = 0; one < count; ++one) {
        for (std::size_t two = one + 1; two < count; ++two) {
          if (product(one, two) + product(two, one) <= product(one, one) + product(two, two))
            continue;
          std::swap(others_[one], others_[two]);
          improved = true;
        }
      }
    }
  }

  std::size_t other_of(std::size_t channel) const { return others_[channel]; }

 private:
  double product(std::size_t channel, std::size_t holder) const {
    return products_[channel * others_.size() + others_[holder]];
  }

  std::size_t channels_;
  std::vector<std::size_t> others_;
  std::vector<double> products_;
};

}  // namespace periphon::codecs
