#pragma once

#include "periphon/scene.hpp"
#include "render/geometry.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon::engine {

inline constexpr double source_glide_seconds = 0.01;

/// A control on its way to a new value. `rate` is the share of the way that one block goes.
struct Glide {
  double value = 0;
  void follow(double wanted, double rate) {
    value = std::abs(wanted - value) < 1e-5 || rate == 1 ? wanted : value + rate * (wanted - value);
  }
};

inline bool is_usable(const SourceShape& shape) {
  const auto within = [](double value, double least, double most) {
    return value >= least && value <= most;
  };
  return within(shape.spread_degrees, 0, 360) && within(shape.directivity, 0, 1) &&
         within(shape.sharpness, 1, 100) && within(shape.occlusion, 0, 1) &&
         normalised(shape.facing);
}

/// A SourceShape as it is heard, block by block. Real-time safe.
class SourceShaping {
 public:
  void want(const SourceShape& shape) {
    wanted_ = shape;
    front_ = rotate(normalised(shape.facing).value_or(render::Quaternion{}), {1, 0, 0});
  }

  /// Each of these two is called once a block.
  void follow_occlusion(double rate) {
    occlusion_before_ = rate == 1 ? wanted_.occlusion : occlusion_.value;
    occlusion_.follow(wanted_.occlusion, rate);
  }
  void follow_radiation(render::Vector from_listener, double rate) {
    const double metres = wanted_.directivity > 0 ? length(from_listener) : 0;
    const double cosine = metres > 0 ? -dot(front_, from_listener) / metres : 1;
    gain_.follow(metres > 0
                     ? std::pow(std::abs(1 + wanted_.directivity * (cosine - 1)), wanted_.sharpness)
                     : 1,
                 rate);
    spread_.follow(render::radians(wanted_.spread_degrees), rate);
  }

  float occlusion_before() const { return static_cast<float>(occlusion_before_); }
  float occlusion() const { return static_cast<float>(occlusion_.value); }
  double direct_gain() const { return gain_.value; }
  double spread_radians() const { return spread_.value; }

 private:
  SourceShape wanted_;
  render::Vector front_{1, 0, 0};
  Glide gain_{1};
  Glide spread_;
  Glide occlusion_;
  double occlusion_before_ = 0;
};

}  // namespace periphon::engine
