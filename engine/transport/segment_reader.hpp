#pragma once

#include "graph/played_runs.hpp"
#include "render/nonblocking.hpp"
#include "transport/seam_dip.hpp"
#include "transport/transport_state.hpp"

namespace periphon::engine {

/// The audio thread's way through the segments of one epoch. It feeds them to the graph, with the
/// fades for pausing, starving and seams. All of it is real-time safe.
class SegmentReader {
 public:
  /// It starts silent, and fades in.
  SegmentReader(TransportState& transport, Segment& first, std::size_t sample_rate_hz)
      PERIPHON_NONBLOCKING;

  std::uint64_t epoch() const noexcept { return segment_->place.epoch; }
  const PlayedRuns& runs() const noexcept { return runs_; }
  /// Whether a block can be played without starving.
  bool supplied(const Pace& pace) const PERIPHON_NONBLOCKING;
  /// Whether it could go faster for a while.
  bool well_supplied() const noexcept {
    return segment_->ring.ready_frames() > segment_->ring.capacity_frames() / 3;
  }
  bool starved() const noexcept { return starved_; }
  /// Those that runs() counts, and that have not been played yet.
  double frames_ahead() const noexcept { return segment_->pacer->frames_ahead(); }
  /// The item that it is in. no_item before its first block.
  ItemId item() const noexcept { return item_; }
  /// Grows each time that it enters an item.
  std::uint64_t entries() const noexcept { return entries_; }
  /// Whether it has come to the end of a segment, and knows of none to follow.
  bool at_end() const noexcept { return halted_ || (ended_ && next_ == nullptr); }
  /// Whether its segment is complete, and none has been queued to follow.
  bool lacks_next() const noexcept { return segment_->complete && next_ == nullptr; }
  bool silent() const noexcept { return presence_.silent() || at_end(); }

  struct Played {
    std::size_t frames = 0;
    bool segment_ended = false;  ///< Call again for the rest of the block.
    bool starved_now = false;
  };
  /// Feeds the block from `offset_frames` on. When not `audible`, it fades out and stops reading.
  Played play(std::size_t offset_frames, bool audible, const Pace& pace,
              const render::ListenerState& listener) PERIPHON_NONBLOCKING;

  /// Takes the next segment from the queue, if it is there, and drops those of closed branches.
  void look_ahead() PERIPHON_NONBLOCKING;
  void start_at_full_level() noexcept { presence_.jump_to(1); }
  /// The output went on without it, so whatever follows fades in.
  void note_gap() PERIPHON_NONBLOCKING;
  /// A seek has replaced it. It takes no more segments, and decides no loop seams.
  void leave() PERIPHON_NONBLOCKING;
  /// Gives its segments back. It must not be used again.
  void retire() PERIPHON_NONBLOCKING;

 private:
  /// The next marker, or the end of the segment.
  struct Boundary {
    std::size_t frames_away = 0;
    const Marker* own_marker = nullptr;  ///< Null at the end.
    std::size_t lead_frames = 0;         ///< Of the segment after the end.
    bool fades_out = false;
    bool outdated = false;  ///< What follows is no longer next in the list.
  };

  void move_on() PERIPHON_NONBLOCKING;
  bool is_outdated(const Marker& marker, bool loop) const PERIPHON_NONBLOCKING;
  void halt() PERIPHON_NONBLOCKING;
  std::int64_t media_frame() const PERIPHON_NONBLOCKING;
  bool is_closed(const Marker& marker, bool near) const PERIPHON_NONBLOCKING;
  Boundary boundary_ahead(std::size_t wanted_frames, bool loop) PERIPHON_NONBLOCKING;
  void cross(const Marker& marker, bool loop) PERIPHON_NONBLOCKING;
  void stand_still() PERIPHON_NONBLOCKING;
  void apply_item_gain(const render::Planes& piece) PERIPHON_NONBLOCKING;
  std::size_t read(render::Planes space) PERIPHON_NONBLOCKING;
  /// Returns false once the segment has nothing more to give it.
  bool fill_pacer(std::size_t frames, const Pace& pace, const render::ListenerState& listener)
      PERIPHON_NONBLOCKING;
  std::size_t read_paced(std::size_t offset_frames, std::size_t frames, const Pace& pace,
                         const render::ListenerState& listener) PERIPHON_NONBLOCKING;
  void feed(std::size_t offset_frames, std::size_t frames, bool paced,
            const render::ListenerState& listener) PERIPHON_NONBLOCKING;

  TransportState* transport_;
  std::size_t sample_rate_hz_;
  std::size_t fade_frames_;
  Segment* segment_;
  Segment* next_ = nullptr;
  std::uint64_t live_branch_;        ///< Earlier branches have been closed.
  std::size_t unplayed_frames_ = 0;  ///< Left in an ended segment, for the next one's lead.
  bool ended_ = false;
  bool starved_ = false;
  bool leaving_ = false;
  bool draining_ = false;  ///< The segment has been read to its end, and the pacer still has some.
  bool halted_ = false;    ///< At an outdated seam, until the decoder has gone back.
  ItemId item_ = no_item;
  std::uint64_t entries_ = 0;

  render::Fader presence_;
  SeamDip dip_;
  const std::atomic<float>* wanted_gain_ = nullptr;
  render::Fader item_gain_;
  bool gain_jumps_ = true;
  float highest_gain_ = 1;  ///< In this block.
  PlayedRuns runs_;
};

}  // namespace periphon::engine
