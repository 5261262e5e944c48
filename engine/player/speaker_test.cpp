#include "periphon/speaker_test.hpp"

#include <numbers>
#include <numeric>
#include <random>

#include "base/decibels.hpp"
#include "base/frames.hpp"
#include "design/speaker_layout.hpp"
#include "device/device_stream.hpp"
#include "device/output_routing.hpp"

namespace periphon {
namespace engine {
namespace {

constexpr double burst_seconds = 0.8;
constexpr double turn_seconds = 1.2;

/// Noise that falls above `corner_hz`, 26 dB below full scale, and faded at both ends.
std::vector<float> noise_burst(double corner_hz, std::size_t rate_hz) {
  constexpr double rms = 0.05;
  const auto fade_frames = static_cast<double>(frames_in(0.05, rate_hz));
  const double step =
      1 - std::exp(-2 * std::numbers::pi * corner_hz / static_cast<double>(rate_hz));
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same noise each time.
  std::vector<float> burst(frames_in(burst_seconds, rate_hz));
  double first = 0;
  double second = 0;
  for (float& sample : burst) {
    first += step * (static_cast<double>(random()) / std::minstd_rand::max() - 0.5 - first);
    sample = static_cast<float>(second += step * (first - second));
  }
  const double scale =
      rms / std::sqrt(std::inner_product(burst.begin(), burst.end(), burst.begin(), 0.0) /
                      static_cast<double>(burst.size()));
  for (std::size_t frame = 0; frame < burst.size(); ++frame) {
    const double edge = static_cast<double>(std::min(frame, burst.size() - 1 - frame));
    burst[frame] *= static_cast<float>(scale * std::min(1.0, edge / fade_frames));
  }
  return burst;
}

class BurstFeed final : public DeviceFeed {
 public:
  BurstFeed(codecs::SpeakerLayout layout, std::size_t rate_hz, float gain, bool loop)
      : layout_(std::move(layout)),
        rate_hz_(rate_hz),
        gain_(gain),
        loop_(loop),
        full_range_(noise_burst(2500, rate_hz)),
        bass_(noise_burst(80, rate_hz)),
        is_lfe_(layout_.channels) {
    for (const std::size_t channel : layout_.lfe_channels) is_lfe_[channel] = true;
    for (std::size_t channel = 0; channel < layout_.channels; ++channel) {
      if (is_lfe_[channel] || layout_.speakers.empty() || speaker_at(channel) != nullptr)
        turns_.push_back(channel);
    }
  }

  std::size_t sample_rate_hz() const PERIPHON_NONBLOCKING override { return rate_hz_; }
  std::size_t channels() const PERIPHON_NONBLOCKING override { return layout_.channels; }
  std::uint32_t channel_mask() const override { return layout_.wave_mask; }
  void resume_gently() PERIPHON_NONBLOCKING override {}

  void pull(HostAudio<float> out, std::size_t frames, double /*latency*/)
      PERIPHON_NONBLOCKING override {
    const std::size_t turn_frames = frames_in(turn_seconds, rate_hz_);
    const float fade_step = stopping_ ? 100 / static_cast<float>(rate_hz_) : 0;
    out.write_silence(channels(), frames);
    for (std::size_t frame = 0; frame < frames; ++frame, ++position_) {
      const std::size_t turn = position_ / turn_frames;
      const std::size_t channel = turns_[turn % turns_.size()];
      const std::size_t place = position_ % turn_frames;
      fade_ = std::max(0.0F, fade_ - fade_step);
      if (place < bass_.size() && (loop_ || turn < turns_.size()))
        *out.channel(channel, channels(), frame) =
            gain_ * fade_ * (is_lfe_[channel] ? bass_ : full_range_)[place];
    }
    turn_ = position_ / turn_frames;
  }

  void fade_out() { stopping_ = true; }
  std::size_t turn() const { return turn_; }
  bool is_over() const { return !loop_ && turn_ >= turns_.size(); }

  TestedSpeaker speaker_of_turn(std::size_t turn) const {
    const std::size_t channel = turns_[turn % turns_.size()];
    const std::vector<OutputPosition> positions = positions_in_mask(layout_.wave_mask, channels());
    std::string name(positions[channel] != no_position ? position_name(positions[channel])
                     : is_lfe_[channel]                ? "LFE"
                                                       : "loudspeaker");
    if (const codecs::Loudspeaker* speaker = speaker_at(channel))
      name += fmt::format(" (azimuth {:.0f}, elevation {:.0f})", speaker->azimuth_degrees,
                          speaker->elevation_degrees);
    return {channel + 1, name};
  }

 private:
  const codecs::Loudspeaker* speaker_at(std::size_t channel) const {
    const auto found = std::ranges::find(layout_.speakers, channel, &codecs::Loudspeaker::channel);
    return found != layout_.speakers.end() ? &*found : nullptr;
  }

  codecs::SpeakerLayout layout_;
  std::size_t rate_hz_;
  float gain_;
  bool loop_;
  std::vector<float> full_range_;
  std::vector<float> bass_;
  std::vector<bool> is_lfe_;
  std::vector<std::size_t> turns_;  ///< The channels that have a loudspeaker.
  std::size_t position_ = 0;
  float fade_ = 1;
  std::atomic<std::size_t> turn_{0};
  std::atomic<bool> stopping_{false};
};

}  // namespace
}  // namespace engine

void test_loudspeakers(const SpeakerTestOptions& options) {
  constexpr double most_gain_db = 12;
  if (!(options.gain_db <= most_gain_db))
    throw UsageError(fmt::format("a gain of {} dB is too loud for the test; use at most {}",
                                 options.gain_db, most_gain_db));
  const std::string name = options.loudspeakers.empty() ? "0+2+0" : options.loudspeakers;
  const engine::NoticeSink notices(options.on_notice);
  engine::check_layout_name(name);
  codecs::SpeakerLayout layout = engine::find_layout(name, notices);
  engine::DeviceStream device(options.device, notices, options.keep_going);
  const auto feed = std::make_shared<engine::BurstFeed>(
      std::move(layout), device.choose_rate(48000), engine::gain_of(options.gain_db).value_or(0),
      options.loop);
  device.start(feed);
  for (std::size_t told = 0; !feed->is_over() && (!options.keep_going || options.keep_going());) {
    if (device.lost()) throw DeviceError(device.loss_message());
    if (told <= feed->turn() && !feed->is_over() && options.on_speaker)
      options.on_speaker(feed->speaker_of_turn(told++));
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  feed->fade_out();
  device.let_fade_out();
}

}  // namespace periphon
