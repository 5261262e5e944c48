#include "render/harmonics.hpp"
#include "speakers/panner.hpp"

namespace periphon::render {
namespace {

constexpr std::size_t rings = 45;
constexpr std::size_t steps_per_ring = 120;
constexpr int levelling_rounds = 4;
/// What counts as exact, with a margin under 2 degrees and 0.5 dB.
constexpr double exact_degrees = 1.8;
constexpr double exact_energy_ratio = 1.1;

/// A dense grid of virtual loudspeakers that has every mirror symmetry of the axes.
struct VirtualSpeaker {
  Vector towards;
  double area;
  Panner::Pan pan;
  std::vector<double> harmonics;
};

std::vector<VirtualSpeaker> virtual_speakers(const Panner& panner, std::size_t order) {
  std::vector<VirtualSpeaker> grid;
  for (std::size_t index = 0; index < rings * steps_per_ring; ++index) {
    const std::size_t ring = index / steps_per_ring;
    const double elevation = 180 * (static_cast<double>(ring) + 0.5) / rings - 90;
    const Vector towards = direction(
        360 * (static_cast<double>(index % steps_per_ring) + 0.5) / steps_per_ring, elevation);
    grid.push_back(
        {towards, std::cos(radians(elevation)), panner.pan(towards), harmonics(order, towards)});
  }
  return grid;
}

class Decoder {
 public:
  Decoder(const std::vector<PanPoint>& points, const std::vector<VirtualSpeaker>& grid,
          std::size_t order)
      : points_(points), grid_(grid), order_(order), channels_(channels_of_order(order)) {
    // Plain AllRAD is louder where loudspeakers are sparse. Each round turns those directions down.
    std::vector<double> levels(grid.size(), 1);
    for (int round = 0; round <= levelling_rounds; ++round) {
      sum_virtual_speakers(levels);
      const double mean = listen();
      for (std::size_t index = 0; index < grid.size(); ++index) {
        levels[index] =
            std::clamp(levels[index] * std::sqrt(mean / (energies_[index] + 1e-30)), 0.4, 2.5);
      }
      for (double& gain : gains_) gain /= std::sqrt(mean);
    }
  }

  bool is_exact() const { return exact_; }

  FieldGains result() const {
    FieldGains field{order_, std::vector<float>(gains_.size())};
    std::transform(gains_.begin(), gains_.end(), field.gains.begin(),
                   [](double gain) { return static_cast<float>(gain); });
    return field;
  }

 private:
  void sum_virtual_speakers(const std::vector<double>& levels) {
    gains_.assign(points_.size() * channels_, 0);
    for (std::size_t index = 0; index < grid_.size(); ++index) {
      for (std::size_t row = 0; row < points_.size(); ++row) {
        const double share = grid_[index].area * levels[index] * grid_[index].pan.gains[row];
        for (std::size_t acn = 0; share != 0 && acn < channels_; ++acn)
          gains_[row * channels_ + acn] += share * grid_[index].harmonics[acn];
      }
    }
    for (std::size_t index = 0; index < gains_.size(); ++index) {
      const std::size_t l = degree_of(index % channels_);
      gains_[index] *= static_cast<double>(2 * l + 1) * max_re_weight(order_, l);
    }
  }

  /// Plays a source from each direction. Returns the mean energy where there are loudspeakers.
  double listen() {
    const bool any_covered =
        std::any_of(grid_.begin(), grid_.end(),
                    [](const VirtualSpeaker& source) { return source.pan.covered; });
    energies_.clear();
    double sum = 0;
    double area = 0;
    double least = 1e300;
    double most = 0;
    exact_ = true;
    for (const VirtualSpeaker& source : grid_) {
      double energy = 0;
      Vector heard;
      for (std::size_t row = 0; row < points_.size(); ++row) {
        double gain = 0;
        for (std::size_t acn = 0; acn < channels_; ++acn)
          gain += gains_[row * channels_ + acn] * source.harmonics[acn];
        energy += gain * gain;
        heard = heard + points_[row].towards * (gain * gain);
      }
      energies_.push_back(energy);
      if (any_covered && !source.pan.covered) continue;
      sum += source.area * energy;
      area += source.area;
      // Beside a flat ring, only the horizon itself can be exact.
      if (std::abs(heard.z) < 1e-9 * energy && std::abs(source.towards.z) > 1e-9) continue;
      least = std::min(least, energy);
      most = std::max(most, energy);
      exact_ =
          exact_ && dot(heard, source.towards) >= length(heard) * std::cos(radians(exact_degrees));
    }
    exact_ = exact_ && most <= exact_energy_ratio * least;
    return sum / area;
  }

  const std::vector<PanPoint>& points_;
  const std::vector<VirtualSpeaker>& grid_;
  std::size_t order_;
  std::size_t channels_;
  std::vector<double> gains_;
  std::vector<double> energies_;
  bool exact_ = false;
};

}  // namespace

double max_re_weight(std::size_t order, std::size_t l) {
  const double height = std::cos(radians(137.9) / (static_cast<double>(order) + 1.51));
  return harmonics(l, {std::sqrt(1 - height * height), 0, height})[l * (l + 1)];
}

FieldGains allrad(const std::vector<PanPoint>& points, std::size_t wanted_order) {
  const auto grid = virtual_speakers(Panner(points), wanted_order);
  const Decoder full(points, grid, wanted_order);
  // No layout is exact at an order that even a ring of as many loudspeakers could not carry.
  for (std::size_t order = std::min(wanted_order, points.size() / 2); !full.is_exact() && order > 0;
       --order) {
    if (order == wanted_order) continue;
    if (const Decoder lower(points, grid, order); lower.is_exact()) return lower.result();
  }
  return full.result();
}

}  // namespace periphon::render
