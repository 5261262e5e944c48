#include "track/soxr_resampler.hpp"

#include <soxr.h>

#include <algorithm>
#include <numeric>

#include "codecs/errors.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t resampled_piece_frames = 2048;

class Resampled final : public Stream {
 public:
  Resampled(std::unique_ptr<Stream> source, std::size_t channels, std::size_t from_hz,
            std::size_t to_hz)
      : source_(std::move(source)),
        from_hz_(from_hz),
        to_hz_(to_hz),
        inputs_(channels),
        outputs_(channels) {
    samples_.reserve(channels, resampled_piece_frames);
    for (std::size_t channel = 0; channel < channels; ++channel)
      outputs_[channel] = samples_[channel];
    restart();
  }

  Block read(std::size_t max_frames) override {
    for (;;) {
      Block block = convert(skip_frames_ > 0 ? skip_frames_ : max_frames);
      if (skip_frames_ == 0 || block.frames == 0) return block;
      skip_frames_ -= block.frames;
    }
  }

  void seek(std::int64_t frame) override {
    // Restarts a filter's length early, at an instant when both clocks tick.
    const auto common_hz = static_cast<std::int64_t>(std::gcd(from_hz_, to_hz_));
    const auto to_hz = static_cast<std::int64_t>(to_hz_);
    const std::int64_t periods =
        std::max<std::int64_t>(0, frame - to_hz / 20) / (to_hz / common_hz);
    source_->seek(periods * (static_cast<std::int64_t>(from_hz_) / common_hz));
    restart();
    skip_frames_ = static_cast<std::size_t>(frame - periods * (to_hz / common_hz));
  }

  void use_stored_drc(const std::vector<StoredDrc>& channels) override {
    source_->use_stored_drc(channels);
  }

 private:
  void restart() {
    const soxr_io_spec_t io = soxr_io_spec(SOXR_FLOAT32_S, SOXR_FLOAT32_S);
    const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
    const soxr_runtime_spec_t one_thread = soxr_runtime_spec(1);
    soxr_error_t error = nullptr;
    soxr_.reset(soxr_create(static_cast<double>(from_hz_), static_cast<double>(to_hz_),
                            static_cast<unsigned>(inputs_.size()), &error, &io, &quality,
                            &one_thread));
    check(error);
    pending_ = {};
    ended_ = false;
  }

  Block convert(std::size_t max_frames) {
    for (;;) {
      if (pending_.frames == 0 && !ended_) {
        pending_ = source_->read(resampled_piece_frames);
        ended_ = pending_.frames == 0;
      }
      for (std::size_t channel = 0; !ended_ && channel < inputs_.size(); ++channel) {
        inputs_[channel] = pending_[channel];
      }
      std::size_t used = 0;
      std::size_t made = 0;
      check(soxr_process(soxr_.get(), ended_ ? nullptr : inputs_.data(), pending_.frames, &used,
                         outputs_.data(), std::min(max_frames, resampled_piece_frames), &made));
      pending_.take(used);
      if (made > 0 || ended_) return samples_.block(made);
    }
  }

  void check(soxr_error_t error) const {
    if (error != nullptr) {
      fail("cannot be resampled from {} to {} Hz ({}); convert it first", from_hz_, to_hz_, error);
    }
  }

  std::unique_ptr<Stream> source_;
  std::size_t from_hz_;
  std::size_t to_hz_;
  std::vector<const float*> inputs_;
  std::vector<float*> outputs_;
  std::unique_ptr<soxr, decltype(&soxr_delete)> soxr_{nullptr, soxr_delete};
  Samples samples_;
  Block pending_;
  bool ended_ = false;
  std::size_t skip_frames_ = 0;
};

}  // namespace

std::unique_ptr<Stream> make_soxr_resampler(std::unique_ptr<Stream> source, std::size_t channels,
                                            std::size_t from_hz, std::size_t to_hz) {
  return std::make_unique<Resampled>(std::move(source), channels, from_hz, to_hz);
}

}  // namespace periphon::codecs
