#include <algorithm>
#include <array>

#include "render/harmonics.hpp"
#include "render/source_panner.hpp"

namespace periphon::render {
namespace {

class FieldPanner final : public SourcePanner {
 public:
  explicit FieldPanner(std::size_t order)
      : channels_(channels_of_order(order)), harmonics_(order) {}

  std::size_t channels() const PERIPHON_NONBLOCKING override { return channels_; }
  void pan(Vector towards, float* gains) const PERIPHON_NONBLOCKING override {
    harmonics_.evaluate(towards, gains);
  }
  void pan_low_frequency(float* gains) const PERIPHON_NONBLOCKING override {
    std::fill_n(gains, channels_, 0.0F);
    gains[0] = 1;
  }

 private:
  std::size_t channels_;
  Harmonics harmonics_;
};

class DownmixPanner final : public SourcePanner {
 public:
  explicit DownmixPanner(std::size_t channels) : channels_(channels) {}

  std::size_t channels() const PERIPHON_NONBLOCKING override { return channels_; }

  void pan(Vector towards, float* gains) const PERIPHON_NONBLOCKING override {
    const auto progress = [](double value, double from, double to) {
      return std::clamp((value - from) / (to - from), 0.0, 1.0);
    };
    const double azimuth = std::abs(azimuth_of(towards));
    // Overhead, azimuth stops meaning anything.
    const double level = 1 - progress(std::abs(elevation_of(towards)), 45, 90);
    const double sideways = level * progress(std::min(azimuth, 180 - azimuth), 0, 30);
    const double gain = std::pow(0.5, (level * progress(azimuth, 30, 90) + 1 - level) / 2);
    const double angle = radians(45 * (1 - sideways));
    const double near = gain * std::cos(angle);
    const double far = sideways > 1 - 1e-9 ? 0 : gain * std::sin(angle);
    if (channels_ == 1) {
      gains[0] = static_cast<float>((near + far) * std::sqrt(0.5));
    } else {
      gains[0] = static_cast<float>(towards.y > 0 ? near : far);
      gains[1] = static_cast<float>(towards.y > 0 ? far : near);
    }
  }

  void pan_low_frequency(float* gains) const PERIPHON_NONBLOCKING override {
    std::fill_n(gains, channels_, 0.0F);
  }

 private:
  std::size_t channels_;
};

class AdmStereoPanner final : public SourcePanner {
 public:
  AdmStereoPanner(std::size_t channels, std::size_t left, std::size_t right)
      : channels_(channels),
        left_(left),
        right_(right),
        surround_(layout_panner({{direction(30, 0)},
                                 {direction(-30, 0)},
                                 {direction(0, 0)},
                                 {direction(110, 0)},
                                 {direction(-110, 0)}})) {}

  std::size_t channels() const PERIPHON_NONBLOCKING override { return channels_; }

  void pan(Vector towards, float* gains) const PERIPHON_NONBLOCKING override {
    std::array<float, 5> five{};
    surround_->pan(towards, five.data());
    const double left = five[0] + five[2] / std::sqrt(3.0) + five[3] / std::sqrt(2.0);
    const double right = five[1] + five[2] / std::sqrt(3.0) + five[4] / std::sqrt(2.0);
    const double front = std::max(five[0], std::max(five[1], five[2]));
    const double back = std::max(five[3], five[4]);
    const double scale = std::pow(0.5, back / (front + back) / 2) / std::hypot(left, right);
    std::fill_n(gains, channels_, 0.0F);
    gains[left_] = static_cast<float>(scale * left);
    gains[right_] = static_cast<float>(scale * right);
  }

  void pan_low_frequency(float* gains) const PERIPHON_NONBLOCKING override {
    std::fill_n(gains, channels_, 0.0F);
  }

 private:
  std::size_t channels_;
  std::size_t left_;
  std::size_t right_;
  std::shared_ptr<const SourcePanner> surround_;
};

}  // namespace

std::shared_ptr<const SourcePanner> adm_stereo_panner(std::size_t channels, std::size_t left,
                                                      std::size_t right) {
  return std::make_shared<AdmStereoPanner>(channels, left, right);
}

std::shared_ptr<const SourcePanner> field_panner(std::size_t order) {
  return std::make_shared<FieldPanner>(order);
}

std::shared_ptr<const SourcePanner> downmix_panner(std::size_t channels) {
  return std::make_shared<DownmixPanner>(channels);
}

}  // namespace periphon::render
