#pragma once

#include "graph/live_source_input.hpp"
#include "graph/load_meter.hpp"
#include "graph/pipeline.hpp"
#include "graph/sound_mapper.hpp"
#include "render/nonblocking.hpp"
#include "transport/segment_reader.hpp"

namespace periphon::engine {

/// The audio thread's half of a Player: it follows seeks, feeds the pipeline, and says where it is.
class Playhead final : private BlockSource {
 public:
  /// `wait_for_decoder` is called only offline, in a loop.
  Playhead(std::shared_ptr<TransportState> transport, const Pipeline::Setup& setup, bool sound_map,
           std::shared_ptr<LiveSourceInput> sources, std::function<void()> wait_for_decoder);

  void pull(HostAudio<float> out, std::size_t frames, double output_latency_seconds)
      PERIPHON_NONBLOCKING;

  /// The rest is for any thread.
  std::size_t sample_rate_hz() const noexcept { return sample_rate_hz_; }
  std::size_t channels() const noexcept { return pipeline_.channels(); }
  std::size_t latency_frames() const noexcept {
    return transport_->graph.latency_frames() + pipeline_.latency_frames();
  }
  Position position() const PERIPHON_NONBLOCKING;
  struct Heard {
    Position position;  ///< With an ItemId for its item.
    std::uint64_t epoch = 0;
    bool seeking = false;
    bool running = false;  ///< It moves with the clock, unlike just before the ear hears a start.
    double latency_seconds = 0;
  };
  Heard heard() const PERIPHON_NONBLOCKING { return heard_in(published_.load()); }
  /// All but the device's underruns.
  PlayerStatus status() const PERIPHON_NONBLOCKING;
  double behind_seconds() const noexcept { return published_.load().behind_seconds; }
  /// Whether anything may be on its way out, be it only a tail.
  bool sounding() const PERIPHON_NONBLOCKING;
  SoundMapper* mapper() const { return mapper_.get(); }
  void set_muted(bool muted) noexcept { pipeline_.output().set_muted(muted); }
  void resume_gently() noexcept { pipeline_.resume_gently(); }

 private:
  /// What the audio thread last rendered, and when the ear will have heard it.
  struct Snapshot {
    std::uint64_t epoch = 0;
    PlayedRuns runs;
    double heard_at_seconds = 0;  ///< On the clock, when the last frame played reaches the ear.
    double quiet_at_seconds = 0;  ///< The same for the last of its tail.
    double ahead_seconds = 0;     ///< Of the runs, and not yet played.
    double rate = 1;              ///< Media seconds in a second.
    double latency_seconds = 0;
    double behind_seconds = 0;
    std::uint64_t item_changes = 0;
    bool buffering = false;
    bool finished = false;
    std::uint64_t finished_requests = 0;
    render::Quaternion head;
    OutputStage::Meters meters;
    std::uint64_t ring_underruns = 0;
  };

  std::int64_t planned_frame() const PERIPHON_NONBLOCKING override { return played_frames_; }
  double latency_seconds() const PERIPHON_NONBLOCKING override;
  bool render(const render::ListenerState& given, const render::Planes& out)
      PERIPHON_NONBLOCKING override;
  void follow_seek() PERIPHON_NONBLOCKING;
  bool decoder_is_ahead() PERIPHON_NONBLOCKING;
  void wait_until_supplied() PERIPHON_NONBLOCKING;
  void play_leaving(const render::ListenerState& listener) PERIPHON_NONBLOCKING;
  std::size_t play_active(const render::ListenerState& listener) PERIPHON_NONBLOCKING;
  bool media_is_sounding() const noexcept {
    return rendered_frames_ > 0 && media_end_frame_ == rendered_frames_;
  }
  void choose_pace() PERIPHON_NONBLOCKING;
  void note_item(std::size_t done_frames) PERIPHON_NONBLOCKING;
  Heard heard_in(const Snapshot& snapshot) const PERIPHON_NONBLOCKING;
  Position numbered(const Position& position) const PERIPHON_NONBLOCKING;

  std::shared_ptr<TransportState> transport_;
  std::function<void()> wait_for_decoder_;
  std::size_t sample_rate_hz_;
  Pipeline pipeline_;
  std::unique_ptr<SoundMapper> mapper_;
  std::shared_ptr<LiveSourceInput> sources_;  ///< Null if there is no capacity for any.
  PaceControl pace_control_;
  Pace pace_;

  std::optional<SegmentReader> active_;
  std::array<std::optional<SegmentReader>, 4> leaving_;  ///< Fading out after a seek.
  std::int64_t played_frames_ = 0;
  std::uint64_t rendered_frames_ = 0;
  std::uint64_t media_end_frame_ = 0;  ///< These two are among the rendered frames.
  std::uint64_t sound_end_frame_ = 0;
  std::uint64_t pulled_frames_ = 0;
  std::uint64_t sources_end_frame_ = 0;
  std::uint64_t first_pulled_frame_ = 0;  ///< These two are of the pull in hand.
  double first_heard_seconds_ = 0;
  double output_latency_seconds_ = 0;
  ItemId told_item_ = no_item;
  std::pair<std::uint64_t, std::uint64_t> told_entry_;  ///< An epoch, and its count of items.
  Snapshot now_;

  AtomicSnapshot<Snapshot> published_;
  LoadMeter load_;
};

}  // namespace periphon::engine
