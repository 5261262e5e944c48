#pragma once

#include <algorithm>

#include "support/fixture.hpp"

namespace support {

inline periphon::PlayerOptions offline(periphon::Target target = periphon::Target::binaural) {
  periphon::PlayerOptions options;
  options.target = target;
  options.offline = true;
  return options;
}

/// Pulls from a player as a host would, and keeps everything.
class Tape {
 public:
  explicit Tape(periphon::Player& player) : player_(player) {}

  /// Returns only the new part.
  Audio pull(size_t frames, size_t frames_per_call = 128) {
    const size_t count = player_.output_channels();
    const size_t start = samples_.size();
    samples_.resize(start + frames * count, NAN);
    for (size_t done = 0; done < frames; done += frames_per_call) {
      player_.pull_interleaved(&samples_[start + done * count],
                               std::min(frames_per_call, frames - done));
    }
    return deinterleave(slice(samples_, start, frames * count), count);
  }

  Audio all() const { return deinterleave(samples_, player_.output_channels()); }

  size_t frames() const { return samples_.size() / player_.output_channels(); }
  Audio last(size_t frames) const {
    const size_t count = player_.output_channels();
    return deinterleave(slice(samples_, samples_.size() - frames * count, frames * count), count);
  }

 private:
  periphon::Player& player_;
  Signal samples_;
};

}  // namespace support
