#pragma once

#include "device/device_feed.hpp"
#include "graph/load_meter.hpp"
#include "graph/sound_mapper.hpp"
#include "render/limiter.hpp"
#include "transport/transport_state.hpp"

namespace periphon::engine {

/// The audio thread's half of a Player: it mixes voices into blocks, and blocks into pulls.
class Playhead final : public DeviceFeed {
 public:
  struct Setup {
    std::size_t sample_rate_hz;
    std::size_t channels;
    std::size_t renderer_latency_frames;
    double start_seconds;
  };

  /// `wait_for_decoder` is called only offline, in a loop.
  Playhead(std::shared_ptr<Transport> transport, const PlayerOptions& options, const Setup& setup,
           std::function<void()> wait_for_decoder);

  std::size_t sample_rate_hz() const override { return sample_rate_hz_; }
  std::size_t channels() const override { return block_.channels(); }
  std::size_t latency_frames() const { return latency_frames_; }

  void pull(HostAudio<float> out, std::size_t frames,
            double output_latency_seconds) noexcept override;

  /// For any thread.
  Position position() const noexcept;
  PlayerStatus status() const noexcept;
  const std::unique_ptr<SoundMapper>& mapper() const { return mapper_; }
  void count_device_underrun() noexcept override { ++device_underruns_; }
  void resume_gently() noexcept override { interrupted_ = true; }

 private:
  /// What the audio thread last rendered, and when the ear will have heard it.
  struct Snapshot {
    std::uint64_t epoch = 0;
    std::size_t item = 0;
    double run_start_seconds = 0;  ///< In the media, where the sound last started or jumped.
    double run_end_seconds = 0;
    double heard_at_seconds = 0;  ///< On the clock, when run_end_seconds reaches the ear.
    bool finished = false;
    std::uint64_t finished_requests = 0;
    render::Quaternion head;
    float peak = 0;
    std::array<float, 2> first_peaks{};
    float lowest_gain = 1;
    std::uint64_t limited_blocks = 0;
    std::uint64_t ring_underruns = 0;
  };

  double now_seconds() const noexcept;
  Position position_in(const Snapshot& snapshot) const noexcept;
  void wait_until_supplied();
  Segment* next_voice() noexcept;
  bool let_go_of_active() noexcept;
  void follow_seek() noexcept;
  std::size_t play_active(const render::ListenerState& listener) noexcept;
  void note_position(Segment& voice, std::size_t frames_played) noexcept;
  void finish_block() noexcept;
  std::size_t render_block() noexcept;

  std::shared_ptr<Transport> transport_;
  std::function<void()> wait_for_decoder_;
  bool offline_;
  bool log_poses_;
  Trajectory planned_head_;
  std::size_t sample_rate_hz_;
  double start_seconds_;
  std::optional<render::Limiter> limiter_;
  std::size_t latency_frames_;
  HeadMotion motion_;
  std::unique_ptr<SoundMapper> mapper_;
  render::Fader master_;
  float peak_decay_;

  Segment* active_ = nullptr;
  std::array<Segment*, 8> leaving_{};  ///< Fading or ringing out.
  bool seamless_ = false;              ///< The last voice ended at full level, in the last block.
  bool heard_anything_ = false;
  bool stopped_ = true;
  std::uint64_t played_frames_ = 0;
  std::uint64_t quiet_frames_ = 0;
  std::uint64_t pulled_frames_ = 0;
  render::Buffer block_;
  std::size_t unread_frames_ = 0;
  Snapshot now_;

  AtomicSnapshot<Snapshot> published_;
  LoadMeter load_;
  std::atomic<double> offline_seconds_{0};
  std::atomic<std::uint64_t> device_underruns_{0};
  std::atomic<bool> interrupted_{false};
};

}  // namespace periphon::engine
