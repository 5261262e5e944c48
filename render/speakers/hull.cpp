#include "speakers/hull.hpp"

#include <algorithm>
#include <set>

namespace periphon::render {
namespace {

constexpr double flatness = 1e-5;
/// A face this near the listener spans almost a half circle, across which panning fails.
constexpr double min_face_distance = 0.2;

}  // namespace

Hull::Hull(std::vector<PanPoint> points) : points_(std::move(points)) { close_gaps(); }

void Hull::close_gaps() {
  const auto is_open = [this](Vector side) {
    return std::none_of(points_.begin(), points_.end(), [side](const PanPoint& point) {
      return dot(point.towards, side) > min_face_distance;
    });
  };
  for (const Vector side :
       {Vector{0, 0, -1}, {0, 0, 1}, {-1, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, -1, 0}}) {
    if (is_open(side)) points_.push_back({side, true});
  }
  for (std::size_t count = 0; count != points_.size();) {
    count = points_.size();
    find_faces();
    // All of a round's gaps are closed together, so that mirrored ones are treated alike.
    for (const Face& face : faces_) {
      const bool taken = std::any_of(points_.begin(), points_.end(), [&](const PanPoint& point) {
        return dot(point.towards, face.normal) > 0.9999;
      });
      if (face.distance < min_face_distance && !taken) points_.push_back({face.normal, true});
    }
  }
}

void Hull::find_faces() {
  faces_.clear();
  std::set<std::pair<std::vector<std::size_t>, bool>> seen;
  const auto try_plane = [&](Vector normal, Vector on_plane) {
    Face face{{}, normal, dot(normal, on_plane), {}};
    for (std::size_t index = 0; index < points_.size(); ++index) {
      const double height = dot(normal, points_[index].towards) - face.distance;
      if (height > flatness) return;
      if (height > -flatness) face.corners.push_back(index);
    }
    // A flat layout has the same corners on both of its sides.
    if (!seen.emplace(face.corners, dot(normal, {0.3, 0.5, 0.81}) > 0).second) return;
    for (const std::size_t corner : face.corners)
      face.centre =
          face.centre + points_[corner].towards * (1 / static_cast<double>(face.corners.size()));
    const Vector first = points_[face.corners[0]].towards - face.centre;
    const auto angle = [&](std::size_t corner) {
      const Vector spoke = points_[corner].towards - face.centre;
      return std::atan2(dot(cross(first, spoke), normal), dot(first, spoke));
    };
    std::sort(face.corners.begin(), face.corners.end(),
              [&](std::size_t a, std::size_t b) { return angle(a) < angle(b); });
    faces_.push_back(std::move(face));
  };
  for (std::size_t a = 0; a < points_.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      for (std::size_t c = 0; c < b; ++c) {
        const Vector normal =
            cross(points_[b].towards - points_[a].towards, points_[c].towards - points_[a].towards);
        if (length(normal) < 1e-9) continue;
        for (const double side : {1, -1})
          try_plane(normal * (side / length(normal)), points_[a].towards);
      }
    }
  }
}

std::vector<std::size_t> Hull::stand_ins(std::size_t point) const {
  if (!points_[point].imaginary) return {point};
  std::set<std::size_t> real;
  for (const Face& face : faces_) {
    if (std::count(face.corners.begin(), face.corners.end(), point) == 0) continue;
    for (const std::size_t corner : face.corners) {
      if (!points_[corner].imaginary) real.insert(corner);
    }
  }
  return {real.begin(), real.end()};
}

const Hull::Face& Hull::face_towards(Vector towards) const PERIPHON_NONBLOCKING {
  // The ray leaves through the face that it reaches first.
  return *std::max_element(faces_.begin(), faces_.end(), [towards](const Face& a, const Face& b) {
    return dot(a.normal, towards) / a.distance < dot(b.normal, towards) / b.distance;
  });
}

Hull::Fan Hull::fan(const Face& face, Vector towards) const PERIPHON_NONBLOCKING {
  const std::size_t count = face.corners.size();
  Fan best;
  double best_margin = -1e9;
  for (std::size_t edge = 0; edge < count; ++edge) {
    const Vector a = points_[face.corners[edge]].towards;
    const Vector b = points_[face.corners[(edge + 1) % count]].towards;
    const double volume = dot(cross(a, b), face.centre);
    const double of_a = dot(cross(b, face.centre), towards) / volume;
    const double of_b = dot(cross(face.centre, a), towards) / volume;
    if (!(std::min(of_a, of_b) > best_margin)) continue;
    best_margin = std::min(of_a, of_b);
    best = {edge, (edge + 1) % count, of_a, of_b,
            dot(cross(a, b), towards) / volume / static_cast<double>(count)};
  }
  return best;
}

}  // namespace periphon::render
