#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>

namespace periphon::engine {

/// The share of real time that rendering takes. One thread records, any may read; none waits.
class LoadMeter {
 public:
  void record(double busy_seconds, double audio_seconds) noexcept {
    const double load = busy_seconds / audio_seconds;
    const double weight = std::min(1.0, audio_seconds / 0.3);
    recent_.store(recent() + weight * (load - recent()), relaxed);
    worst_.store(std::max(worst(), load), relaxed);
    const double bin =
        std::ceil(bins_per_octave * std::log2(std::max(load, least_load) / least_load));
    counts_[std::min(static_cast<std::size_t>(bin), counts_.size() - 1)].fetch_add(1, relaxed);
  }

  double recent() const noexcept { return recent_.load(relaxed); }
  double worst() const noexcept { return worst_.load(relaxed); }

  /// Rounded up, by at most 9%.
  double percentile(double share) const noexcept {
    double total = 0;
    for (const auto& count : counts_) total += static_cast<double>(count.load(relaxed));
    double seen = 0;
    std::size_t bin = 0;
    while (bin + 1 < counts_.size() &&
           (seen += static_cast<double>(counts_[bin].load(relaxed))) < share * total)
      ++bin;
    return std::min(worst(), least_load * std::exp2(static_cast<double>(bin) / bins_per_octave));
  }

 private:
  static constexpr auto relaxed = std::memory_order_relaxed;
  static constexpr double least_load = 1e-4;
  static constexpr double bins_per_octave = 8;

  std::atomic<double> recent_{0};
  std::atomic<double> worst_{0};
  std::array<std::atomic<std::uint64_t>, 128> counts_{};
};

}  // namespace periphon::engine
