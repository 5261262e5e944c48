#pragma once

#include "support/adm.hpp"
#include "support/pulling.hpp"

namespace support {

inline std::string in_room(double x, double y, double z = 0) {
  return tag("cartesian", "1") + tag("position", std::to_string(x), "coordinate='X'") +
         tag("position", std::to_string(y), "coordinate='Y'") +
         tag("position", std::to_string(z), "coordinate='Z'");
}

class AdmFixture : public Fixture {
 protected:
  periphon::Input input(const Audio& audio, std::vector<periphon::ObjectChange> changes = {}) {
    periphon::Input made = save("a.wav", adm.file(audio));
    made.scene.changes = std::move(changes);
    return made;
  }

  Audio on_5_1(const periphon::Input& file, periphon::RenderFileOptions options = {}) {
    options.loudspeakers = "0+5+0";
    return rendered(file, periphon::Target::loudspeakers, options);
  }

  static Audio steady(size_t channels, size_t frames) { return Audio(channels, Signal(frames, 1)); }

  /// From one of the tracks to L, R, C, LFE, Ls and Rs.
  Signal gains_of(size_t track = 0, size_t tracks = 1) {
    Audio audio(tracks, Signal(600));
    audio[track][300] = 1;
    Signal gains;
    for (const Signal& channel : on_5_1(input(audio))) gains.push_back(channel[300]);
    return gains;
  }

  static auto are(const Signal& gains) {
    return testing::Pointwise(testing::FloatNear(2e-4F), gains);
  }

  Adm adm;
};

}  // namespace support
