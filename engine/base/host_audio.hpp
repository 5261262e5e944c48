#pragma once

#include "render/planes.hpp"

namespace periphon::engine {

/// A host's buffer: a pointer for each channel, or else interleaved.
template <class Sample>
struct HostAudio {
  Sample* const* planar = nullptr;
  Sample* interleaved = nullptr;

  Sample* channel(std::size_t index, std::size_t channels, std::size_t frame) const {
    return planar != nullptr ? planar[index] + frame : interleaved + frame * channels + index;
  }

  void write(std::size_t frame, const render::ConstPlanes& from) const {
    for (std::size_t index = 0; index < from.channels; ++index) {
      Sample* to = channel(index, from.channels, frame);
      if (planar != nullptr) {
        std::copy_n(from[index], from.frames, to);
      } else {
        for (std::size_t i = 0; i < from.frames; ++i) to[i * from.channels] = from[index][i];
      }
    }
  }

  void write_silence(std::size_t channels, std::size_t frames) const {
    if (planar == nullptr) std::fill_n(interleaved, channels * frames, 0.0F);
    for (std::size_t index = 0; planar != nullptr && index < channels; ++index)
      std::fill_n(planar[index], frames, 0.0F);
  }
};

}  // namespace periphon::engine
