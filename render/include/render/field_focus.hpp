#pragma once

#include "render/focus_cone.hpp"
#include "render/rotator.hpp"

namespace periphon::render {

/// Turns down the part of an ACN/SN3D field that lies outside a cone. It turns the cone's axis onto
/// z, where only channels of the same m mix, and applies the least-squares fit to the cone there.
class FieldFocus {
 public:
  FieldFocus(std::size_t order, std::size_t block_frames, const Kernels& kernels);

  /// Works in place on one block, moving smoothly from the last cone. Real-time safe, as is reset.
  void process(const Planes& field, const FocusCone& cone) noexcept {
    if (cone.active() || was_active_) apply(field, cone);
    started_ = true;
  }
  /// The next block starts at its own cone.
  void reset() noexcept { started_ = was_active_ = false; }

 private:
  void apply(const Planes& field, const FocusCone& cone) PERIPHON_NONBLOCKING;
  void fit(const FocusCone& cone) PERIPHON_NONBLOCKING;
  void fit_one_m(std::size_t m, float* gains) PERIPHON_NONBLOCKING;

  std::size_t order_;
  std::size_t nodes_;              ///< Angles from the axis, of which the first is 0.
  std::vector<double> harmonics_;  ///< [node][ACN].
  std::vector<double> weights_;
  std::vector<double> shares_;
  std::vector<double> equations_;
  float fitted_radians_ = -1;
  std::vector<float> fit_;    ///< [m][l out][l in], less the identity.
  std::vector<float> gains_;  ///< The same times the depth, at the end of the last block.
  std::vector<float> ramp_;
  Rotator to_axis_;
  Rotator back_;
  Buffer turned_;
  Buffer change_;
  bool was_active_ = false;
  bool started_ = false;
};

}  // namespace periphon::render
