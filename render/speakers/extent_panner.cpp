#include "render/extent_panner.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace periphon::render {
namespace {

constexpr int row_step_degrees = 5;
/// A patch's edge fades out over this, and a smaller patch is partly a point.
constexpr double fade_degrees = 10;

/// A band along a great circle, with round ends.
class Band {
 public:
  Band(const Quaternion& centre, double width_degrees, double height_degrees)
      : ahead_(rotate(centre, {1, 0, 0})),
        along_(rotate(centre, height_degrees > width_degrees ? Vector{0, 0, 1} : Vector{0, 1, 0})),
        across_(cross(ahead_, along_)),
        radius_(radians(std::min(width_degrees, height_degrees)) / 2) {
    constexpr double quarter = std::numbers::pi / 2;
    const double half_length = radians(std::max(width_degrees, height_degrees)) / 2;
    // A thin band that goes right round is lengthened, so that its ends meet behind.
    const double lengthening = std::max(0.0, half_length / quarter - 1) * radius_ *
                               std::clamp(2 - 2 * radius_ / quarter, 0.0, 1.0);
    const double straight = std::min(half_length + lengthening - radius_, std::numbers::pi);
    end_cosine_ = std::cos(straight);
    end_sine_ = std::sin(straight);
    inner_cosine_ = std::cos(radius_);
    inner_sine_ = std::sin(radius_);
    const double outer = radius_ + radians(fade_degrees);
    outer_cosine_ = outer < std::numbers::pi ? std::cos(outer) : -2;
    reach_ = straight + outer;
  }

  double elevation_radians() const { return std::asin(std::clamp(ahead_.z, -1.0, 1.0)); }
  double azimuth_radians() const { return std::atan2(ahead_.y, ahead_.x); }
  /// Nothing farther from its centre has any weight.
  double reach_radians() const { return reach_; }

  double weight_at(const Vector& point) const {
    const double ahead = dot(point, ahead_);
    const double along = std::abs(dot(point, along_));
    const bool beside = along * end_cosine_ < ahead * end_sine_;
    const double across = beside ? dot(point, across_) : 0;
    const double cosine = beside ? std::sqrt(std::max(0.0, 1 - across * across))
                                 : along * end_sine_ + ahead * end_cosine_;
    if (cosine <= outer_cosine_) return 0;
    if (cosine >= inner_cosine_) return 1;
    // The angle beyond the edge is small, so a short series gives it from its sine.
    const double sine = beside ? std::abs(across) : std::sqrt(std::max(0.0, 1 - cosine * cosine));
    const double beyond = sine * inner_cosine_ - cosine * inner_sine_;
    const double square = beyond * beyond;
    return 1 - beyond * (1 + square * (1.0 / 6 + square * 0.075)) * (1 / radians(fade_degrees));
  }

 private:
  Vector ahead_;
  Vector along_;
  Vector across_;
  double radius_;
  double end_cosine_;
  double end_sine_;
  double inner_cosine_;
  double inner_sine_;
  double outer_cosine_;
  double reach_;
};

}  // namespace

ExtentPanner::ExtentPanner(const SourcePanner& panner) : panner_(panner) {
  std::vector<float> gains(panner.channels());
  for (int elevation = -90; elevation <= 90; elevation += row_step_degrees) {
    const double count =
        std::max(1.0, std::round(std::cos(radians(elevation)) * 360 / row_step_degrees));
    rows_.push_back({radians(elevation), points_.size(), static_cast<std::size_t>(count)});
    for (std::size_t column = 0; column < rows_.back().count; ++column) {
      panner.pan(
          points_.emplace_back(direction(360 * static_cast<double>(column) / count, elevation)),
          gains.data());
      for (std::size_t channel = 0; channel < gains.size(); ++channel) {
        if (gains[channel] != 0) feeds_.push_back({channel, gains[channel]});
      }
      first_feeds_.push_back(feeds_.size());
    }
  }
}

void ExtentPanner::sum_patch(const Quaternion& centre, double width_degrees, double height_degrees,
                             float* gains) const PERIPHON_NONBLOCKING {
  const Band band(centre, width_degrees, height_degrees);
  const double elevation = band.elevation_radians();
  const double turns = band.azimuth_radians() / (2 * std::numbers::pi) + 1;
  const double reach_cosine = std::cos(std::min(band.reach_radians(), std::numbers::pi));
  const double sine = std::sin(elevation);
  const double cosine = std::cos(elevation);
  std::fill_n(gains, panner_.channels(), 0.0F);
  for (const Row& row : rows_) {
    if (std::abs(row.elevation_radians - elevation) > band.reach_radians()) continue;
    // Only the stretch of the row that lies within reach.
    const Vector& front = points_[row.first];
    const double least_cosine = (reach_cosine - sine * front.z) / std::max(1e-9, cosine * front.x);
    const double half_turns =
        std::acos(std::clamp(least_cosine - 1e-6, -1.0, 1.0)) / (2 * std::numbers::pi);
    const auto column_at = [&](double share) {
      return static_cast<std::size_t>(share * static_cast<double>(row.count));
    };
    const std::size_t first = column_at(turns - half_turns + 1);
    const std::size_t count = std::min(row.count, column_at(turns + half_turns + 1) + 1 - first);
    for (std::size_t done = 0, column = first % row.count; done < count;
         ++done, column = column + 1 < row.count ? column + 1 : 0) {
      const std::size_t point = row.first + column;
      const auto weight = static_cast<float>(band.weight_at(points_[point]));
      if (weight == 0) continue;
      for (std::size_t feed = first_feeds_[point]; feed < first_feeds_[point + 1]; ++feed)
        gains[feeds_[feed].channel] += weight * feeds_[feed].gain;
    }
  }
}

void ExtentPanner::add_powers(const Quaternion& centre, double width_degrees, double height_degrees,
                              double weight, float* work, float* powers) const
    PERIPHON_NONBLOCKING {
  const std::size_t channels = panner_.channels();
  const auto add_squares = [&](double factor) {
    for (std::size_t channel = 0; channel < channels; ++channel)
      powers[channel] += static_cast<float>(factor) * work[channel] * work[channel];
  };
  const double spread = std::min(1.0, std::max(width_degrees, height_degrees) / fade_degrees);
  if (spread < 1) {
    panner_.pan(rotate(centre, {1, 0, 0}), work);
    add_squares(weight * (1 - spread));
  }
  if (spread < 1e-10) return;
  sum_patch(centre, std::max(width_degrees, fade_degrees / 2),
            std::max(height_degrees, fade_degrees / 2), work);
  double energy = 1e-30;
  for (std::size_t channel = 0; channel < channels; ++channel)
    energy += double{work[channel]} * work[channel];
  add_squares(weight * spread / energy);
}

}  // namespace periphon::render
