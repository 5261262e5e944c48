#pragma once

#include "render/time_stretcher.hpp"
#include "render/variable_resampler.hpp"

namespace periphon::engine {

/// How fast the media goes by: the product of the two.
struct Pace {
  double stretch = 1;   ///< This keeps the pitch.
  double resample = 1;  ///< This is within 1% of 1, and changes the pitch as little.

  bool is_normal() const { return stretch == 1 && resample == 1; }
};

/// Plays a stream at a Pace. It asks for input ahead, and so adds no delay to the stream's time.
/// All but the constructor is real-time safe.
class Pacer {
 public:
  /// `guides` are as in TimeStretcher.
  Pacer(std::size_t channels, std::vector<std::size_t> guides, std::size_t sample_rate_hz,
        std::size_t block_frames)
      : resampler_(channels, 1, block_frames),
        stretcher_(channels, std::move(guides), sample_rate_hz, resampler_.max_shortfall()),
        out_(channels, block_frames) {}

  /// Once it holds some of the stream, all the rest must go through it.
  bool engaged() const { return written_frames_ > 0; }
  /// How many more frames it needs, a block at a time, before that read.
  std::size_t shortfall(std::size_t frames, const Pace& pace) const {
    return stretcher_.shortfall(resampler_.shortfall(frames, pace.resample), pace.stretch);
  }
  void write(const render::ConstPlanes& in) {
    stretcher_.write(in);
    written_frames_ += static_cast<std::int64_t>(in.frames);
  }
  /// Those that were written and are yet to be read.
  double frames_ahead() const {
    return std::max(0.0, static_cast<double>(written_frames_) - stretcher_.position() +
                             resampler_.frames_ahead() * stretch_);
  }

  /// How many reads of a frame, with no stretching, will empty it.
  std::size_t frames_to_drain(double resample) {
    const double left =
        static_cast<double>(written_frames_ - stretcher_.settle()) + resampler_.frames_ahead();
    return static_cast<std::size_t>(std::ceil(std::max(0.0, left) / resample));
  }

  /// A buffer for one block of output.
  render::Planes block() { return out_.planes(); }
  /// Any shortfall is made up with silence, as at the end of the stream.
  void read(const render::Planes& out, const Pace& pace) {
    stretcher_.write_silence(shortfall(out.frames, pace));
    stretch_ = pace.stretch;
    stretcher_.read(resampler_.extend(resampler_.shortfall(out.frames, pace.resample)),
                    pace.stretch);
    resampler_.read(out, pace.resample);
  }

 private:
  render::VariableResampler resampler_;
  render::TimeStretcher stretcher_;
  render::Buffer out_;
  std::int64_t written_frames_ = 0;
  double stretch_ = 1;
};

}  // namespace periphon::engine
