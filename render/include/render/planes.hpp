#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <new>
#include <type_traits>
#include <vector>

namespace periphon::render {

/// A view of planar audio: each channel starts `stride` samples after the one before.
/// Code that runs for every block takes it by reference: at first order, copying views shows.
template <class Sample>
struct PlanesOf {
  Sample* data = nullptr;
  std::size_t stride = 0;
  std::size_t channels = 0;
  std::size_t frames = 0;

  Sample* operator[](std::size_t channel) const { return data + channel * stride; }

  PlanesOf channel_range(std::size_t first, std::size_t count) const {
    return {data + first * stride, stride, count, frames};
  }
  PlanesOf frame_range(std::size_t first, std::size_t count) const {
    return {data + first, stride, channels, count};
  }

  template <class Const, class = std::enable_if_t<std::is_same_v<Const, const Sample>>>
  operator PlanesOf<Const>() const {
    return {data, stride, channels, frames};
  }
};

using Planes = PlanesOf<float>;
using ConstPlanes = PlanesOf<const float>;

inline void copy(ConstPlanes from, Planes to) {
  for (std::size_t channel = 0; channel < from.channels; ++channel) {
    std::copy_n(from[channel], from.frames, to[channel]);
  }
}

inline void add(ConstPlanes from, Planes to) {
  for (std::size_t channel = 0; channel < from.channels; ++channel) {
    for (std::size_t frame = 0; frame < from.frames; ++frame) {
      to[channel][frame] += from[channel][frame];
    }
  }
}

inline void subtract(ConstPlanes amount, Planes from) {
  for (std::size_t channel = 0; channel < amount.channels; ++channel) {
    for (std::size_t frame = 0; frame < amount.frames; ++frame)
      from[channel][frame] -= amount[channel][frame];
  }
}

inline bool is_silent(ConstPlanes planes) {
  for (std::size_t channel = 0; channel < planes.channels; ++channel) {
    for (std::size_t frame = 0; frame < planes.frames; ++frame) {
      if (planes[channel][frame] != 0) return false;
    }
  }
  return true;
}

inline void silence(Planes planes) {
  for (std::size_t channel = 0; channel < planes.channels; ++channel) {
    std::fill_n(planes[channel], planes.frames, 0.0F);
  }
}

inline float peak_of(ConstPlanes planes) {
  float peak = 0;
  for (std::size_t channel = 0; channel < planes.channels; ++channel) {
    for (std::size_t frame = 0; frame < planes.frames; ++frame)
      peak = std::max(peak, std::abs(planes[channel][frame]));
  }
  return peak;
}

/// One cache line, which is also the widest vector.
inline constexpr std::size_t line_floats = 16;

constexpr std::size_t round_up(std::size_t value, std::size_t multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

template <class T>
struct LineAllocator {
  using value_type = T;
  static constexpr std::align_val_t alignment{line_floats * sizeof(float)};

  LineAllocator() = default;
  template <class Other>
  explicit LineAllocator(const LineAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), alignment));
  }
  void deallocate(T* pointer, std::size_t /*count*/) { ::operator delete(pointer, alignment); }
  bool operator==(const LineAllocator&) const = default;
};

using AlignedFloats = std::vector<float, LineAllocator<float>>;

/// Owns zero-initialised planar audio.
class Buffer {
 public:
  Buffer() = default;
  Buffer(std::size_t channels, std::size_t frames)
      : channels_(channels),
        frames_(frames),
        // An odd number of cache lines, so that channels do not compete for one cache set.
        stride_(round_up(frames, line_floats) | line_floats),
        samples_(channels * stride_) {}

  std::size_t channels() const { return channels_; }
  std::size_t frames() const { return frames_; }
  Planes planes() { return {samples_.data(), stride_, channels_, frames_}; }
  ConstPlanes planes() const { return {samples_.data(), stride_, channels_, frames_}; }
  float* operator[](std::size_t channel) { return planes()[channel]; }
  const float* operator[](std::size_t channel) const { return planes()[channel]; }

  /// Unlike std::swap, it visibly frees nothing.
  void swap(Buffer& other) noexcept {
    std::swap(channels_, other.channels_);
    std::swap(frames_, other.frames_);
    std::swap(stride_, other.stride_);
    samples_.swap(other.samples_);
  }

 private:
  std::size_t channels_ = 0;
  std::size_t frames_ = 0;
  std::size_t stride_ = 0;
  AlignedFloats samples_;
};

}  // namespace periphon::render
