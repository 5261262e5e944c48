#include <algorithm>
#include <array>

#include "render/source_panner.hpp"
#include "speakers/hull.hpp"

namespace periphon::render {
namespace {

/// Above this many, the hull of three layers takes too long to find.
constexpr std::size_t max_layered_speakers = 32;

/// The loudspeakers, and points that stand for them where a layer is missing.
struct Points {
  std::vector<PanPoint> points;
  std::vector<std::size_t> channels;  ///< For each point that is not imaginary.

  explicit Points(const std::vector<LayoutChannel>& speaker_layout) {
    for (std::size_t channel = 0; channel < speaker_layout.size(); ++channel) {
      if (const auto& towards = speaker_layout[channel].towards) add(*towards, channel);
    }
    const std::size_t count = points.size();
    if (count <= max_layered_speakers) {
      for (const double side : {-1, 1}) fill_layer(count, side);
    }
    for (const double side : {-1, 1}) {
      const auto covers_pole = [side](const PanPoint& point) {
        const double height = side * elevation_of(point.towards);
        return height > 70 || (height > 40 && std::abs(azimuth_of(point.towards)) > 179);
      };
      if (std::none_of(points.begin(), points.end(), covers_pole))
        points.push_back({{0, 0, side}, true});
    }
  }

  void add(Vector towards, std::size_t channel) {
    points.push_back({towards, false});
    channels.push_back(channel);
  }

  /// Repeats the middle layer above or below, from 40 degrees behind where that layer ends.
  void fill_layer(std::size_t count, double side) {
    double reach = 0;
    double heights = 0;
    double members = 0;
    for (std::size_t index = 0; index < count; ++index) {
      const double height = side * elevation_of(points[index].towards);
      if (height <= 10 || height > 70) continue;
      reach = std::max(reach, std::abs(azimuth_of(points[index].towards)) + 40);
      heights += height;
      ++members;
    }
    for (std::size_t index = 0; index < count; ++index) {
      const Vector towards = points[index].towards;
      if (std::abs(elevation_of(towards)) <= 10 && std::abs(azimuth_of(towards)) >= reach - 1e-5)
        add(direction(azimuth_of(towards), side * (members > 0 ? heights / members : 30)),
            channels[index]);
    }
  }
};

/// How far from the edge a-d towards the edge b-c a direction meets their quadrilateral.
double across(Vector a, Vector b, Vector c, Vector d, Vector towards) {
  const double square = dot(cross(b - a, c - d), towards);
  const double linear = dot(cross(a, c - d) + cross(b - a, d), towards);
  const double constant = dot(cross(a, d), towards);
  const double half =
      -(linear +
        std::copysign(std::sqrt(std::max(0.0, linear * linear - 4 * square * constant)), linear)) /
      2;
  const double first = half != 0 ? constant / half : 0;
  const double second = square != 0 ? half / square : first;
  return std::clamp(std::abs(first - 0.5) <= std::abs(second - 0.5) ? first : second, 0.0, 1.0);
}

class LayoutPanner final : public SourcePanner {
 public:
  LayoutPanner(const std::vector<LayoutChannel>& speaker_layout, const Points& points)
      : channels_(speaker_layout.size()), hull_(points.points) {
    for (std::size_t point = 0; point < hull_.points().size(); ++point) {
      auto& feeds = feeds_.emplace_back(hull_.stand_ins(point));
      for (std::size_t& feed : feeds) feed = points.channels[feed];
    }
    const auto lfe =
        std::find_if(speaker_layout.begin(), speaker_layout.end(),
                     [](const LayoutChannel& channel) { return channel.low_frequency; });
    lfe_channel_ = static_cast<std::size_t>(lfe - speaker_layout.begin());
  }

  std::size_t channels() const PERIPHON_NONBLOCKING override { return channels_; }

  void pan(Vector towards, float* gains) const PERIPHON_NONBLOCKING override {
    const Hull::Face& face = hull_.face_towards(towards);
    std::fill_n(gains, channels_, 0.0F);
    const auto feed = [&](std::size_t corner, double share) {
      const auto& feeds = feeds_[face.corners[corner]];
      if (share < 1e-6) return;  // So that a source on a loudspeaker leaves the others silent.
      for (const std::size_t channel : feeds)
        gains[channel] += static_cast<float>(share / std::sqrt(static_cast<double>(feeds.size())));
    };
    if (face.corners.size() == 4) {
      const auto at = [&](std::size_t corner) {
        return hull_.points()[face.corners[corner]].towards;
      };
      const double x = across(at(0), at(1), at(2), at(3), towards);
      const double y = across(at(1), at(2), at(3), at(0), towards);
      const std::array shares{(1 - x) * (1 - y), x * (1 - y), x * y, (1 - x) * y};
      for (std::size_t corner = 0; corner < 4; ++corner) feed(corner, shares[corner]);
    } else {
      const Hull::Fan fan = hull_.fan(face, towards);
      for (std::size_t corner = 0; corner < face.corners.size(); ++corner)
        feed(corner, fan.share(corner));
    }
    double energy = 1e-30;
    for (std::size_t channel = 0; channel < channels_; ++channel)
      energy += double{gains[channel]} * gains[channel];
    const double scale = 1 / std::sqrt(energy);
    for (std::size_t channel = 0; channel < channels_; ++channel)
      gains[channel] = static_cast<float>(gains[channel] * scale);
  }

  void pan_low_frequency(float* gains) const PERIPHON_NONBLOCKING override {
    for (std::size_t channel = 0; channel < channels_; ++channel)
      gains[channel] = channel == lfe_channel_ ? 1 : 0;
  }

 private:
  std::size_t channels_;
  Hull hull_;
  std::vector<std::vector<std::size_t>> feeds_;  ///< The channels that each point sounds from.
  std::size_t lfe_channel_;
};

}  // namespace

std::shared_ptr<const SourcePanner> layout_panner(const std::vector<LayoutChannel>& channels) {
  return std::make_shared<LayoutPanner>(channels, Points(channels));
}

}  // namespace periphon::render
