#pragma once

#include "support/hrtf_sets.hpp"
#include "support/pulling.hpp"

namespace support {

/// An abrupt stop of a low tone at 0.25 measures about 0.5, and a 5 ms linear fade 0.002.
inline constexpr double inaudible_click = 5e-4;

enum class Acoustics { dry, room, reverb };

inline std::string name_of(const testing::TestParamInfo<Acoustics>& info) {
  return std::array{"Dry", "Room", "Reverb"}[static_cast<size_t>(info.param)];
}

/// For tests of what happens while a tail rings.
class LiveFixture : public Fixture {
 protected:
  periphon::Hrtf save_hrtf(const std::string& name, const SofaFile& set) const {
    set.write(folder / (name + ".sofa"));
    return {folder / (name + ".sofa"), false, 0, periphon::BinauralMethod::magls};
  }

  /// A first-order file as a scene, with a reverb.
  static periphon::Input in_a_reverb(const std::string& file, double rt60_seconds,
                                     double level_db) {
    return periphon::Scene{{{.media = file, .order = 1, .reverb_gains_db = {0}}},
                           {{{{1000, rt60_seconds, level_db}}}}};
  }

  static periphon::PlayerOptions through(const periphon::Hrtf& hrtf) {
    periphon::PlayerOptions options = offline();
    options.hrtf = hrtf;
    options.max_order = 1;
    return options;
  }

  Audio rendered_as(const periphon::Input& input, const periphon::RenderOptions& same,
                    const periphon::Trajectory& head = {}) {
    periphon::RenderFileOptions options;
    static_cast<periphon::RenderOptions&>(options) = same;
    options.head = head;
    return rendered(input, same.target, options);
  }
};

}  // namespace support
