#include "render/rotator.hpp"

#include "render/harmonics.hpp"
#include "rotation/quarter_turns.hpp"

namespace periphon::render {
namespace {

/// A straight line between two matrices cuts the corner of the arc, with an error that grows as
/// the square of its length. At this length it is -70 dB for order 3 at 360 degrees a second.
constexpr std::size_t max_ramp_frames = 128;

/// A point on the unit circle. std::complex would check each product for NaN.
struct Angle {
  double cosine = 1;
  double sine = 0;

  Angle operator+(Angle other) const {
    return {cosine * other.cosine - sine * other.sine, sine * other.cosine + cosine * other.sine};
  }
  Angle operator-() const { return {cosine, -sine}; }
};

/// At a pole the angle is arbitrary, and cancels.
Angle angle_of(double x, double y, double radius) {
  return radius > 1e-12 ? Angle{x / radius, y / radius} : Angle{};
}

AngleMultiples tabulate(Angle angle, std::size_t order, const Planes& table) {
  Angle multiple;
  for (std::size_t m = 0; m <= order; ++m, multiple = multiple + angle) {
    table[0][order - m] = table[0][order + m] = static_cast<float>(multiple.cosine);
    table[1][order - m] = static_cast<float>(-multiple.sine);
    table[1][order + m] = static_cast<float>(multiple.sine);
  }
  return {table[0] + order, table[1] + order};
}

/// The rotation's own matrix, for y, z and x.
void write_first_order(const Quaternion& q, float* matrix) {
  const auto write = [&](std::size_t row, double y, double z, double x) {
    float* gains = matrix + row * rotation_row_floats(1);
    gains[0] = static_cast<float>(2 * y);
    gains[1] = static_cast<float>(2 * z);
    gains[2] = static_cast<float>(2 * x);
  };
  write(0, 0.5 - q.x * q.x - q.z * q.z, q.y * q.z - q.w * q.x, q.x * q.y + q.w * q.z);
  write(1, q.y * q.z + q.w * q.x, 0.5 - q.x * q.x - q.y * q.y, q.x * q.z - q.w * q.y);
  write(2, q.x * q.y - q.w * q.z, q.x * q.z + q.w * q.y, 0.5 - q.y * q.y - q.z * q.z);
}

}  // namespace

Rotator::Rotator(std::size_t order, const Kernels& kernels)
    : kernels_(&kernels),
      order_(order),
      quarter_turns_(quarter_turn_matrices(order)),
      multiples_(6, 2 * order + 1 + line_floats) {
  matrices_.fill(AlignedFloats(quarter_turns_.size() / 2));
}

void Rotator::start_from(const Quaternion& head) PERIPHON_NONBLOCKING {
  compute_matrices(head, matrices_[current_].data());
  head_ = head;
  started_ = true;
}

void Rotator::compute_matrices(const Quaternion& head, float* matrices) {
  const Quaternion q = inverse(head);
  if (order_ == 1) return write_first_order(q, matrices);
  // The z-y-z Euler angles come from the quaternion without trigonometry or gimbal lock.
  const Angle half_middle{std::sqrt(q.w * q.w + q.z * q.z), std::sqrt(q.x * q.x + q.y * q.y)};
  const Angle half_sum = angle_of(q.w, q.z, half_middle.cosine);
  const Angle half_difference = angle_of(q.y, -q.x, half_middle.sine);
  const Planes tables = multiples_.planes();
  kernels_->rotation_matrices(
      {.order = order_,
       .first = tabulate(half_sum + -half_difference, order_, tables.channel_range(0, 2)),
       .middle = tabulate(half_middle + half_middle, order_, tables.channel_range(2, 2)),
       .last = tabulate(half_sum + half_difference, order_, tables.channel_range(4, 2)),
       .quarter_turns = quarter_turns_.data()},
      matrices);
}

void Rotator::process(const ConstPlanes& in, const Quaternion& head, const Planes& out)
    PERIPHON_NONBLOCKING {
  if (!started_) start_from(head);
  if (head == head_) {
    if (head == Quaternion{}) {
      copy(in, out);
    } else {
      kernels_->rotate(order_, matrices_[current_].data(), matrices_[current_].data(), in, out);
    }
    return;
  }
  for (std::size_t start = 0; start < in.frames; start += max_ramp_frames) {
    const std::size_t end = std::min(start + max_ramp_frames, in.frames);
    const float* from = matrices_[current_].data();
    current_ = 1 - current_;
    float* to = matrices_[current_].data();
    const double progress = static_cast<double>(end) / static_cast<double>(in.frames);
    compute_matrices(end == in.frames ? head : slerp(head_, head, progress), to);
    kernels_->rotate(order_, from, to, in.frame_range(start, end - start),
                     out.frame_range(start, end - start));
  }
  head_ = head;
}

}  // namespace periphon::render
