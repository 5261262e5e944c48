#pragma once

#include "render/nonblocking.hpp"
#include "render/speaker_decoder.hpp"

namespace periphon::render {

/// The convex hull of some loudspeakers, with imaginary ones added to close its gaps.
class Hull {
 public:
  /// Four or more loudspeakers can share a face.
  struct Face {
    std::vector<std::size_t> corners;  ///< In order around it.
    Vector normal;
    double distance;  ///< From the listener; negative if the listener is outside.
    Vector centre;
  };

  /// Amplitudes for a face's corners.
  struct Fan {
    std::size_t first = 0;
    std::size_t second = 0;
    double of_first = 0;
    double of_second = 0;
    double of_each = 0;

    double share(std::size_t corner) const {
      return of_each + (corner == first ? of_first : 0) + (corner == second ? of_second : 0);
    }
  };

  explicit Hull(std::vector<PanPoint> points);

  /// Those given, then those added.
  const std::vector<PanPoint>& points() const { return points_; }
  /// The point itself, or an imaginary one's real neighbours.
  std::vector<std::size_t> stand_ins(std::size_t point) const;

  /// These two are real-time safe.
  const Face& face_towards(Vector towards) const PERIPHON_NONBLOCKING;
  /// Choosing a diagonal would break the layout's symmetry, so a face is fanned from its centre.
  Fan fan(const Face& face, Vector towards) const PERIPHON_NONBLOCKING;

 private:
  void find_faces();
  void close_gaps();

  std::vector<PanPoint> points_;
  std::vector<Face> faces_;
};

}  // namespace periphon::render
