#pragma once

#include <memory>

#include "render/frame_window.hpp"
#include "render/nonblocking.hpp"

namespace periphon::render {

/// A windowed-sinc resampler whose ratio may change at every read. It adds no delay: it asks for
/// input ahead instead. All but the constructor is real-time safe.
class VariableResampler {
 public:
  /// A ratio is frames in for each frame out, and must stay within 1% of `usual_ratio`. If that is
  /// 1, it starts as an exact copy, so that it can be switched into a running stream.
  VariableResampler(std::size_t channels, double usual_ratio, std::size_t max_read_frames);

  /// The most that shortfall() can be.
  std::size_t max_shortfall() const { return max_shortfall_; }
  /// How many more frames it needs before that read.
  std::size_t shortfall(std::size_t frames, double ratio) const PERIPHON_NONBLOCKING;
  /// Room for them, for the caller to fill.
  Planes extend(std::size_t frames) { return input_.extend(frames); }
  void read(const Planes& out, double ratio) PERIPHON_NONBLOCKING;

  /// Those that it has been given and has not yet reached.
  double frames_ahead() const { return static_cast<double>(input_.end() - next_) - fraction_; }

 private:
  std::size_t taps_;
  std::size_t max_shortfall_;
  std::shared_ptr<const Buffer> phases_;
  bool copies_;  ///< At a fraction of 0.
  FrameWindow input_;
  AlignedFloats taps_now_;
  std::int64_t next_ = 0;
  double fraction_ = 0;
};

}  // namespace periphon::render
