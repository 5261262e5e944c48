#pragma once

#include <array>
#include <cmath>

#include "sofa/sofa_arrays.hpp"

// Where each response's loudspeaker stood, as the head saw it.
namespace periphon::codecs {

/// One loudspeaker heard from one pose.
struct Measurement {
  std::size_t index = 0;
  std::size_t emitter = 0;
  std::array<double, 3> from_head{};

  double metres() const;
  std::array<double, 3> direction() const;
};

/// A MultiSpeakerBRIR set has a response for each emitter, and the source is their common origin.
inline bool has_emitters(const SofaArrays& sofa) {
  return sofa.responses.dimensions.find('E') != std::string::npos;
}

inline std::size_t emitter_count(const SofaArrays& sofa) {
  return sofa.responses.values.size() / (sofa.measurements * 2 * sofa.taps);
}

/// Throws FileError if one has no direction.
std::vector<Measurement> all_measurements(const SofaArrays& sofa);

/// Those at the best-covered distance: the farthest, if several tie.
std::vector<Measurement> at_one_distance(const std::vector<Measurement>& all);

/// Whether they are few, and each has a direction of its own. A room's loudspeakers stand at
/// whatever distance suits it, and each is needed.
bool is_speaker_layout(const std::vector<Measurement>& all);

}  // namespace periphon::codecs
