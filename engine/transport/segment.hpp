#pragma once

#include <deque>

#include "base/audio_ring.hpp"
#include "base/spsc_queue.hpp"
#include "graph/inlet.hpp"
#include "transport/item_states.hpp"
#include "transport/pacer.hpp"
#include "transport/triggered_media.hpp"

namespace periphon::engine {

/// Where a GaplessStream ended, or would have without a loop: all that another needs to follow on.
struct StreamEnd {
  ItemId item = 0;
  std::int64_t stream_frame = 0;       ///< Counted at the items' own rate.
  std::int64_t last_marker_frame = 0;  ///< Counted from the same start, at the output's rate.
  bool cut_off = false;                ///< In mid-sound, by the Input's duration.
  render::Buffer last_samples = {};
};

/// A place where the decoder went round the list on a guess. Until the audio thread gets there, an
/// item may yet be added or the loop turned off. Whichever thread moves `state` on first decides.
struct LoopSeam {
  enum class State {
    open,
    held,    ///< The audio thread is too near for the decoder to close it.
    taken,   ///< The list has begun again.
    closed,  ///< The segment ends here, and the rest of its branch is dropped.
  };

  std::atomic<State> state{State::open};
  std::uint64_t ring_frame = 0;
  StreamEnd end;
};

/// Where an item starts in a segment's ring.
struct Marker {
  std::uint64_t ring_frame = 0;
  ItemId item = 0;
  double media_seconds = 0;
  bool starts_loop = false;  ///< These two are as in Cue.
  std::uint64_t edits = 0;
  /// The waveform jumps here, so the sound before it fades out, or that after it fades in.
  bool fades_out = false;
  bool fades_in = false;
  LoopSeam* loop_seam = nullptr;
};

/// An unbroken run of audio in one layout, with its own ring. A seek or a change of layout starts
/// a new segment, so no ring is ever flushed or resized.
///
/// The decode thread builds it, writes it and frees it. The audio thread reads it, and gives it
/// back by setting `retired`.
struct Segment {
  struct Place {
    /// Counts seeks. Segments of one epoch follow each other; a later epoch interrupts.
    std::uint64_t epoch = 0;
    std::uint64_t branch = 0;  ///< Counts closed loop seams.
    bool operator==(const Place&) const = default;
  };

  /// How far the decoder runs ahead. The head is applied after the ring, so this never delays it.
  static std::size_t ring_frames(std::size_t sample_rate_hz, std::size_t block_frames) {
    return sample_rate_hz / 2 + 4 * block_frames;
  }

  Segment(const Place& given_place, std::size_t given_lead_frames, Inlet given_inlet,
          std::size_t sample_rate_hz, std::size_t block_frames)
      : place(given_place),
        lead_frames(given_lead_frames),
        inlet(std::move(given_inlet)),
        block(inlet.chain->content().channels(), block_frames),
        ring(block.channels(), ring_frames(sample_rate_hz, block_frames)) {}

  const Place place;
  /// Its first frames replace the last of the segment before, which were resampled without it.
  const std::size_t lead_frames;
  Inlet inlet;
  render::Buffer block;          ///< The audio thread's.
  std::unique_ptr<Pacer> pacer;  ///< These two are the audio thread's as well.
  std::unique_ptr<TriggeredMedia> triggered;
  AudioRing ring;
  SpscQueue<Marker> markers{256};
  std::deque<LoopSeam> loop_seams;  ///< The decode thread's, until they are decided.

  /// Nothing more will be written, and any segment that follows is in the queue.
  std::atomic<bool> complete{false};
  std::atomic<bool> cut_off{false};  ///< It ends in mid-sound.
  std::atomic<bool> retired{false};
};

}  // namespace periphon::engine
