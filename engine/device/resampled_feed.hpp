#pragma once

#include <memory>

#include "base/frames.hpp"
#include "device/device_feed.hpp"
#include "render/variable_resampler.hpp"

namespace periphon::engine {

/// A feed at another rate, for a device that is chosen after the feed's own was fixed.
class ResampledFeed final : public DeviceFeed {
 public:
  ResampledFeed(std::shared_ptr<DeviceFeed> feed, std::size_t sample_rate_hz)
      : feed_(std::move(feed)),
        sample_rate_hz_(sample_rate_hz),
        ratio_(static_cast<double>(feed_->sample_rate_hz()) / static_cast<double>(sample_rate_hz)),
        resampler_(feed_->channels(), ratio_, piece_frames),
        piece_(feed_->channels(), piece_frames),
        rows_(feed_->channels()) {}

  std::size_t sample_rate_hz() const PERIPHON_NONBLOCKING override { return sample_rate_hz_; }
  std::size_t channels() const PERIPHON_NONBLOCKING override { return rows_.size(); }
  std::uint32_t channel_mask() const override { return feed_->channel_mask(); }
  void count_underrun() PERIPHON_NONBLOCKING override { feed_->count_underrun(); }
  void resume_gently() PERIPHON_NONBLOCKING override { feed_->resume_gently(); }

  void pull(HostAudio<float> out, std::size_t frames, double output_latency_seconds)
      PERIPHON_NONBLOCKING override {
    for (std::size_t done = 0; done < frames; done += piece_frames) {
      const render::Planes piece =
          piece_.planes().frame_range(0, std::min(piece_frames, frames - done));
      const double waiting = static_cast<double>(done) + resampler_.frames_ahead() / ratio_;
      const render::Planes destination =
          resampler_.extend(resampler_.shortfall(piece.frames, ratio_));
      for (std::size_t channel = 0; channel < rows_.size(); ++channel)
        rows_[channel] = destination[channel];
      feed_->pull({.planar = rows_.data()}, destination.frames,
                  output_latency_seconds + seconds_in(waiting, sample_rate_hz_));
      resampler_.read(piece, ratio_);
      out.write(done, piece);
    }
  }

 private:
  static constexpr std::size_t piece_frames = 1024;

  std::shared_ptr<DeviceFeed> feed_;
  std::size_t sample_rate_hz_;
  double ratio_;
  render::VariableResampler resampler_;
  render::Buffer piece_;
  std::vector<float*> rows_;
};

}  // namespace periphon::engine
