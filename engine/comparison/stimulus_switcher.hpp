#pragma once

#include "base/handoff.hpp"
#include "comparison/stimulus_loader.hpp"
#include "device/device_feed.hpp"
#include "render/limiter.hpp"
#include "tracking/controls.hpp"

namespace periphon::engine {

/// Stimuli that are ready to render, with equal delays.
struct StimulusSet {
  struct Strand {
    std::shared_ptr<const render::Buffer> audio;
    std::unique_ptr<render::Renderer> renderer;

    float gain = 1;
    std::optional<render::Delay> alignment;
    std::int64_t first_frame = 0;                  ///< In the media, for a scene's clock.
    std::optional<std::size_t> head_delay_blocks;  ///< Empty if it is not tracked.
    render::Buffer in;
    render::Buffer ears;
  };

  StimulusSet(const std::vector<Stimulus>& stimuli, const std::vector<LoadedStimulus>& loaded,
              std::size_t sample_rate_hz);

  std::vector<Strand> strands;
  std::size_t frames = std::numeric_limits<std::size_t>::max();
};

/// The audio thread's half of a Comparison.
class StimulusSwitcher final : public DeviceFeed {
 public:
  struct Loop {
    std::size_t first_frame = 0;
    std::size_t end_frame = 0;
    bool operator==(const Loop&) const = default;
  };

  StimulusSwitcher(std::size_t sample_rate_hz, double fade_seconds);

  std::size_t sample_rate_hz() const override { return sample_rate_hz_; }
  std::size_t channels() const override { return 2; }
  void pull(HostAudio<float> out, std::size_t frames,
            double output_latency_seconds) noexcept override;
  void count_device_underrun() noexcept override { ++underruns_; }
  void resume_gently() noexcept override { interrupted_ = true; }
  /// From any thread. Returns whether something was chosen before.
  bool choose(std::optional<std::size_t> strand) noexcept;
  ComparisonStatus status() const noexcept;

  // These are set from other threads. A bank is taken once the sound has faded out.
  Controls controls;
  Handoff<StimulusSet> banks;

  AtomicSnapshot<Loop> loop;

 private:
  static constexpr std::uint32_t nothing = std::numeric_limits<std::uint32_t>::max();

  /// Numbered, so that choosing what already plays fades too. Otherwise the lack of a fade would
  /// give a hidden reference away.
  struct alignas(8) Choice {
    std::uint32_t strand;
    std::uint32_t number;
    bool operator==(const Choice&) const = default;
  };
  static constexpr Choice silent{nothing, 0};
  static_assert(std::atomic<Choice>::is_always_lock_free);

  struct Head {
    render::Quaternion facing;
    render::Vector place;
  };

  void advance(bool running) noexcept;
  void render_strand(StimulusSet::Strand& strand) noexcept;
  void switch_towards(Choice wanted) noexcept;
  void render_block() noexcept;

  std::size_t sample_rate_hz_;
  std::vector<float> switch_curve_;
  std::vector<float> seam_curve_;
  HeadMotion motion_;
  std::vector<Head> heads_;  ///< One for each recent block, as a ring.
  std::size_t newest_head_ = 0;
  render::Fader master_;
  render::Limiter limiter_;

  std::unique_ptr<StimulusSet> bank_;
  std::unique_ptr<StimulusSet> next_bank_;
  Loop loop_;
  Loop run_;  ///< This pass of the loop, which a stop or another loop cuts short.
  std::size_t position_ = 0;
  std::array<std::size_t, comparison_block_frames> positions_{};
  std::array<float, comparison_block_frames> seam_gains_{};
  Choice heard_ = silent;
  bool rising_ = false;
  std::size_t fade_step_ = 0;
  render::Buffer block_;
  std::size_t unread_frames_ = 0;

  ComparisonStatus now_;
  AtomicSnapshot<ComparisonStatus> published_;
  std::atomic<std::uint64_t> underruns_{0};
  std::atomic<bool> interrupted_{false};
  std::atomic<Choice> chosen_{silent};
  std::atomic<std::uint32_t> choice_count_{0};
};

}  // namespace periphon::engine
