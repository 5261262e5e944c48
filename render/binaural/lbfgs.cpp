#include "binaural/lbfgs.hpp"

#include <array>
#include <cmath>
#include <deque>

namespace periphon::render {
namespace {

using Floats = std::vector<float>;

constexpr std::size_t remembered_steps = 10;
constexpr int max_halvings = 12;

double dot(const Floats& a, const Floats& b) {
  std::array<double, 4> sums{};  // Several, so that each addition need not wait for the last.
  for (std::size_t i = 0; i < a.size(); ++i) sums[i % 4] += static_cast<double>(a[i] * b[i]);
  return sums[0] + sums[1] + sums[2] + sums[3];
}

void add_scaled(Floats& to, double scale, const Floats& from) {
  for (std::size_t i = 0; i < to.size(); ++i) to[i] += static_cast<float>(scale) * from[i];
}

struct Step {
  Floats moved;
  Floats gradient_change;
  double curvature;
};

/// The gradient times the inverse Hessian that the remembered steps imply.
Floats uphill(const std::deque<Step>& history, Floats gradient) {
  std::vector<double> shares(history.size());
  for (std::size_t i = history.size(); i-- > 0;) {
    shares[i] = dot(history[i].moved, gradient) / history[i].curvature;
    add_scaled(gradient, -shares[i], history[i].gradient_change);
  }
  const double scale = history.empty()
                           ? 0.01 / std::sqrt(dot(gradient, gradient) + 1e-30)
                           : history.back().curvature / dot(history.back().gradient_change,
                                                            history.back().gradient_change);
  for (float& value : gradient) value *= static_cast<float>(scale);
  for (std::size_t i = 0; i < history.size(); ++i) {
    add_scaled(gradient,
               shares[i] - dot(history[i].gradient_change, gradient) / history[i].curvature,
               history[i].moved);
  }
  return gradient;
}

}  // namespace

Floats minimise(const Objective& objective, Floats start, int steps,
                const std::function<bool()>& keep_going) {
  Floats point = std::move(start);
  Floats gradient(point.size());
  double loss = objective(point, gradient);
  std::deque<Step> history;
  for (; steps > 0 && (!keep_going || keep_going()); --steps) {
    const Floats direction = uphill(history, gradient);
    const double slope = dot(direction, gradient);
    Floats next;
    Floats next_gradient(point.size());
    double next_loss = 0;
    for (int halvings = 0;; ++halvings) {
      if (halvings == max_halvings) return point;
      const double length = std::ldexp(1.0, -halvings);
      add_scaled(next = point, -length, direction);
      next_loss = objective(next, next_gradient);
      if (next_loss < loss - 1e-4 * length * slope) break;
    }
    Step step{next, next_gradient, 0};
    add_scaled(step.moved, -1, point);
    add_scaled(step.gradient_change, -1, gradient);
    step.curvature = dot(step.moved, step.gradient_change);
    if (step.curvature > 0) history.push_back(std::move(step));
    if (history.size() > remembered_steps) history.pop_front();
    point = std::move(next);
    gradient = std::move(next_gradient);
    loss = next_loss;
  }
  return point;
}

}  // namespace periphon::render
