#pragma once

#include "base/handoff.hpp"
#include "comparison/stimulus_set.hpp"
#include "device/device_feed.hpp"
#include "graph/pipeline.hpp"
#include "graph/played_runs.hpp"
#include "render/nonblocking.hpp"

namespace periphon::engine {

/// The audio thread's half of a Comparison.
class StimulusSwitcher final : public DeviceFeed, private BlockSource {
 public:
  struct Loop {
    std::size_t first_frame = 0;
    std::size_t end_frame = 0;
    bool operator==(const Loop&) const = default;
  };

  /// The clock is a device's. Without one, time follows the frames that are pulled.
  StimulusSwitcher(std::size_t sample_rate_hz, double fade_seconds,
                   std::shared_ptr<const Clock> device_clock);

  std::size_t sample_rate_hz() const PERIPHON_NONBLOCKING override { return sample_rate_hz_; }
  std::size_t channels() const PERIPHON_NONBLOCKING override { return 2; }
  void pull(HostAudio<float> out, std::size_t frames, double output_latency_seconds)
      PERIPHON_NONBLOCKING override;
  void resume_gently() PERIPHON_NONBLOCKING override { pipeline_.resume_gently(); }
  /// From any thread. Returns whether something was chosen before.
  bool choose(std::optional<std::size_t> stimulus) PERIPHON_NONBLOCKING;
  ComparisonStatus status() const PERIPHON_NONBLOCKING;

  // These are set from other threads. A set is taken once the sound has faded out.
  Controls controls;
  Handoff<StimulusSet> sets;

  AtomicSnapshot<Loop> loop;
  std::atomic<bool> repeating{true};

 private:
  static constexpr std::uint32_t nothing = std::numeric_limits<std::uint32_t>::max();

  /// Numbered, so that choosing what already plays fades too. Otherwise the lack of a fade would
  /// give a hidden reference away.
  struct alignas(8) Choice {
    std::uint32_t stimulus;
    std::uint32_t number;
    bool operator==(const Choice&) const = default;
  };
  static constexpr Choice silent{nothing, 0};
  static_assert(std::atomic<Choice>::is_always_lock_free);

  /// What was last rendered, and when the ear will have heard it.
  struct Snapshot {
    PlayedRuns runs;
    double heard_at_seconds = 0;
    render::Quaternion head;
    std::uint64_t limited_blocks = 0;
  };

  std::int64_t planned_frame() const PERIPHON_NONBLOCKING override { return 0; }
  bool render(const render::ListenerState& listener, const render::Planes& out)
      PERIPHON_NONBLOCKING override;
  void advance(Choice wanted) PERIPHON_NONBLOCKING;
  void render_stimulus(StimulusSet::Stimulus& stimulus) PERIPHON_NONBLOCKING;
  void switch_towards(Choice wanted, const render::Planes& out) PERIPHON_NONBLOCKING;

  std::size_t sample_rate_hz_;
  std::vector<float> switch_curve_;
  std::vector<float> seam_curve_;
  std::shared_ptr<const Clock> device_clock_;
  Pipeline pipeline_;
  std::vector<render::ListenerState> listeners_;  ///< One for each recent block, as a ring.
  std::size_t newest_listener_ = 0;

  HeldByAudioThread<StimulusSet> set_;
  HeldByAudioThread<StimulusSet> next_set_;
  Loop loop_;
  Loop run_;  ///< This pass of the loop, which a stop or another loop cuts short.
  std::size_t position_ = 0;
  std::array<std::size_t, comparison_block_frames> positions_{};
  std::array<float, comparison_block_frames> seam_gains_{};
  Choice heard_ = silent;
  Choice run_choice_ = silent;       ///< What this pass began with.
  Choice finished_choice_ = silent;  ///< The last that has had a pass.
  bool rising_ = false;
  std::size_t fade_step_ = 0;
  std::size_t frames_since_sound_ = 0;

  Snapshot now_;
  AtomicSnapshot<Snapshot> published_;
  std::atomic<Choice> chosen_{silent};
  std::atomic<std::uint32_t> choice_count_{0};
};

}  // namespace periphon::engine
