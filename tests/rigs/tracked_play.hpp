#pragma once

#include <iostream>

#include "support/fixture.hpp"
#include "support/sound_servers.hpp"

namespace support {

/// Plays the field itself into a recorded sink, so that the sound shows the head on all three axes.
class TrackedPlay : public Fixture {
 protected:
  TrackedPlay() { speakers.start_recording(); }

  /// A tone in front, and another on the left.
  Words play(const std::string& tracker) const {
    Audio field = plane_wave(tone(500, rate, 0.1), 1, direction(0, 0));
    const Audio left = plane_wave(tone(1500, rate, 0.1), 1, direction(90, 0));
    for (size_t channel = 0; channel < 4; ++channel)
      std::ranges::transform(field[channel], left[channel], field[channel].begin(), std::plus());
    return {PERIPHON_PROGRAM, "play", save("field.wav", field), "--loop", "--to", "field",
            "--tracker",      tracker};
  }

  static Audio last_tenth(const PulseServer& server) {
    const Audio all = server.recording();
    return all[0].size() < 4800 ? Audio(all.size(), Signal(4800))
                                : slice(all, all[0].size() - 4800, 4800);
  }

  /// The worse of the two tones, once both have settled or it has waited long enough.
  double heard_error_degrees(const Direction& head) const {
    double error = 180;
    eventually([&] {
      const Audio field = last_tenth(speakers);
      if (level_db(slice(field[0], 0, 480)) < -30) return false;
      error = 0;
      for (const double azimuth : {0, 90}) {
        // Each sum of delays cancels the other tone.
        Audio alone(4, Signal(4000));
        for (size_t channel = 0; channel < 4; ++channel) {
          const float* in = field[channel].data();
          for (size_t at = 0; at < 4000; ++at)
            alone[channel][at] = in[at] + (azimuth == 0 ? in[at + 16] : in[at + 32] + in[at + 64]);
        }
        const Direction wanted = heard_at(direction(azimuth, 0), head[0], head[1], head[2]);
        const double degrees = degrees_between(direction_of(alone), wanted);
        error = std::max(error, std::isnan(degrees) ? 180 : degrees);
      }
      return error < 0.2;
    });
    std::cout << "off by " << error << " degrees\n";
    return error;
  }

  static constexpr std::array<Direction, 4> heads{
      {{40, 0, 0}, {0, 30, 0}, {0, 0, 25}, {-130, -35, 50}}};
  PulseServer speakers{{"front-left", "front-right", "rear-left", "rear-right"}};
};

}  // namespace support
