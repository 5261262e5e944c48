#pragma once

#include <array>

#include "render/kernels.hpp"

namespace periphon::render {

/// How a point source is heard at one instant.
struct PointGains {
  float x = 1;  ///< These three have unit length.
  float y = 0;
  float z = 0;
  float directional = 0;  ///< For every channel of the field but W.
  float omni = 0;
  float send = 0;  ///< Times the source's own gain into each send.
  float spread_radians = 0;
};

/// Adds moving point sources to an ACN/SN3D field and to some sends. It takes them in batches, so
/// that harmonics are worked out a vector at a time and sums stay in registers. All but the
/// constructor is real-time safe.
class PointMixer {
 public:
  PointMixer(std::size_t order, std::size_t sends, std::size_t block_frames,
             const Kernels& kernels);

  /// Where this block's sources go.
  void begin(const Planes& field, const Planes& sends) {
    field_ = field;
    sends_ = sends;
  }
  /// `from` holds one frame before the first, and `to` at the last. The signal must last until
  /// flush().
  void add(const float* signal, const PointGains& from, const PointGains& to, const float* sends) {
    signals_[count_] = signal;
    store(from, count_);
    store(to, capacity + count_);
    float* gains = gains_[0] + count_;
    for (std::size_t row = field_.channels; row < gains_.channels(); ++row, ++sends) {
      gains[row * gains_.planes().stride] = from.send * *sends;
      gains[row * gains_.planes().stride + capacity] = to.send * *sends;
    }
    if (++count_ == capacity) flush();
  }
  /// Room for the signal of the next source that is added.
  float* spare_signal() { return spare_[count_]; }
  void flush() PERIPHON_NONBLOCKING;

 private:
  /// As many signals of the usual block as fill a third of the first-level cache.
  static constexpr std::size_t capacity = 32;

  void store(const PointGains& gains, std::size_t column) {
    const Planes points = points_.planes().frame_range(column, 1);
    *points[0] = gains.x;
    *points[1] = gains.y;
    *points[2] = gains.z;
    *points[3] = gains.directional;
    *points[4] = gains.omni;
    *points[5] = gains.spread_radians;
  }

  const Kernels* kernels_;
  std::size_t order_;
  std::vector<float> tables_;
  Planes field_;
  Planes sends_;
  std::size_t count_ = 0;
  std::array<const float*, capacity> signals_{};
  Buffer points_;  ///< A column for each source's `from`, then one for each `to`.
  Buffer gains_;   ///< The same, with a plane for each channel of the field and for each send.
  Buffer spare_;
};

}  // namespace periphon::render
