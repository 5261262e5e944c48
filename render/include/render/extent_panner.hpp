#pragma once

#include <vector>

#include "render/source_panner.hpp"

namespace periphon::render {

/// Spreads a source over a patch of the sphere, as ITU-R BS.2127 does for a polar object.
/// Immutable. `panner` must outlive it.
class ExtentPanner {
 public:
  explicit ExtentPanner(const SourcePanner& panner);

  /// Adds `weight` times each loudspeaker's squared gain to `powers`. `centre` turns the front to
  /// the patch, and `work` has room for a gain for each loudspeaker. Real-time safe.
  void add_powers(const Quaternion& centre, double width_degrees, double height_degrees,
                  double weight, float* work, float* powers) const PERIPHON_NONBLOCKING;

 private:
  /// The standard's grid has a row every 5 degrees of elevation.
  struct Row {
    double elevation_radians;
    std::size_t first;
    std::size_t count;
  };
  struct Feed {
    std::size_t channel;
    float gain;
  };

  void sum_patch(const Quaternion& centre, double width_degrees, double height_degrees,
                 float* gains) const PERIPHON_NONBLOCKING;

  const SourcePanner& panner_;
  std::vector<Row> rows_;
  std::vector<Vector> points_;
  std::vector<Feed> feeds_;
  std::vector<std::size_t> first_feeds_{0};  ///< For each point, and one more.
};

}  // namespace periphon::render
