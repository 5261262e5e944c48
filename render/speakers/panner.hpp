#pragma once

#include "render/speaker_decoder.hpp"

namespace periphon::render {

/// Vector-base amplitude panning over any layout. Gaps are closed with imaginary loudspeakers,
/// whose sound goes to their neighbours.
class Panner {
 public:
  explicit Panner(std::vector<PanPoint> points);

  struct Pan {
    std::vector<double> gains;  ///< For each point that was given. Their squares sum to 1.
    bool covered = false;       ///< Imaginary loudspeakers had little or no part.
  };
  Pan pan(Vector towards) const;

 private:
  /// Four or more loudspeakers can share a face. Choosing a diagonal would break the layout's
  /// symmetry, so each face is fanned from its centre.
  struct Face {
    std::vector<std::size_t> corners;  ///< In order around it.
    Vector normal;
    double distance;  ///< From the listener; negative if the listener is outside.
    Vector centre;
  };

  void find_faces();
  void close_gaps();

  std::size_t given_count_;
  std::vector<PanPoint> points_;
  std::vector<Face> faces_;
  std::vector<std::vector<std::size_t>>
      stand_ins_;  ///< For each point: itself, or its real neighbours.
};

}  // namespace periphon::render
