#pragma once

#include <functional>
#include <vector>

#include "render/convolver.hpp"
#include "render/geometry.hpp"

namespace periphon::render {

/// Head-related impulse responses, as measured.
struct HrtfSet {
  double sample_rate_hz = 0;
  std::vector<Vector> directions;  ///< Unit vectors.
  Buffer responses;  ///< Direction d at the left ear is plane 2d, at the right 2d + 1.
  std::vector<double> delays_frames;  ///< To be added to each plane.
};

enum class Method { optimised, magls, least_squares };

struct DesignOptions {
  std::size_t order = 1;
  std::size_t sample_rate_hz = 48000;
  bool diffuse_field_eq = true;
  std::size_t taps = 0;  ///< 0 keeps as many as the responses need.
  Method method = Method::optimised;
  std::function<bool()> keep_going = {};  ///< Asked often. False ends the design: see below.
};

/// Thrown when keep_going returns false.
struct DesignStopped {};

inline void stop_unless(const std::function<bool()>& keep_going) {
  if (keep_going && !keep_going()) throw DesignStopped();
}

/// Responses longer than the first are a room's, and are kept up to the second.
inline constexpr double max_design_seconds = 0.022;
inline constexpr double max_room_seconds = 2;

struct Design {
  BinauralFilters filters;
  std::size_t order = 0;          ///< Lower than asked if the set's directions cannot carry more.
  bool cut_short = false;         ///< A notable part of the responses came too late to keep.
  bool virtual_speakers = false;  ///< The directions were too few to fit, and are decoded to.
};

/// Fits each ear on its own. Whatever the set's level, the direct sound of a source gives each ear
/// unit gain on average over directions.
Design design_filters(const HrtfSet& hrtf, const DesignOptions& options, const Kernels& kernels);

}  // namespace periphon::render
