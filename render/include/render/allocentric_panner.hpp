#pragma once

#include <optional>
#include <vector>

#include "render/room_coordinates.hpp"

namespace periphon::render {

/// Pans a Cartesian object between loudspeakers on the walls of a room, as ITU-R BS.2127 does:
/// between layers, then rows, then columns. All but the constructor is real-time safe.
class AllocentricPanner {
 public:
  /// A channel with no place, such as an LFE, stays silent.
  explicit AllocentricPanner(const std::vector<std::optional<RoomPlace>>& channels);

  /// Does without those channels from now on; null means none. At least one must be left.
  void exclude(const char* excluded) PERIPHON_NONBLOCKING;
  /// Adds `weight` times each channel's squared gain to `powers`. `size` is from 0 to 1 along X, Y
  /// and Z.
  void add_powers(const RoomPlace& place, const RoomPlace& size, double weight, float* powers)
      PERIPHON_NONBLOCKING;

 private:
  static constexpr std::size_t grid_points = 40;
  using AlongGrid = std::array<double, grid_points>;

  /// Where a loudspeaker's gain along one axis rises from, peaks and falls to: places in
  /// Axis::stops. A side with no neighbour has the peak's own, and stays at 1.
  struct Span {
    std::size_t below = 0;
    std::size_t own = 0;
    std::size_t above = 0;
  };

  /// The points along one axis that an extent is summed over.
  struct Grid {
    std::size_t count = 0;
    AlongGrid places{};
    AlongGrid log_shape{};  ///< A fixed part of each point's weight.
    /// By the stops that a gain goes from 0 at, and reaches 1 at.
    std::vector<AlongGrid> log_gains;
  };

  /// The sum over a grid of (gain x weight) to some power, and that of its two ends alone.
  struct Sums {
    double all = -1;
    double ends = 0;
  };

  struct Axis {
    std::vector<double> stops;  ///< The loudspeakers' coordinates, rising.
    Grid grid;
    AlongGrid log_weights{};
    std::vector<Sums> sums;  ///< By span, for one source. Most loudspeakers share theirs.
  };

  struct Speaker {
    std::size_t channel;
    std::array<std::size_t, 3> stops;
    bool used = true;
    std::array<Span, 3> spans{};
    double inside = 0;
    double walls = 0;
    double gain = 0;
  };

  static Grid grid_over(const std::vector<double>& stops, double from, std::size_t count,
                        bool vertical);
  static Sums sums_for(Axis& axis, const Grid& grid, const Span& span, double power);
  double point_gain(const Speaker& speaker, const RoomPlace& place) const;
  void spread(RoomPlace place, RoomPlace size);

  std::array<Axis, 3> axes_;
  Grid upper_half_;  ///< For Z, with fewer than three layers.
  std::vector<Speaker> speakers_;
  std::array<std::size_t, 3> stops_used_{};
  bool all_used_ = false;
};

}  // namespace periphon::render
