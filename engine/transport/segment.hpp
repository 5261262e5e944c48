#pragma once

#include "base/audio_ring.hpp"
#include "base/spsc_queue.hpp"
#include "graph/live_renderer.hpp"

namespace periphon::engine {

/// How long sound takes to stop or start at a pause, a seek or a starved ring.
inline constexpr double transport_fade_seconds = 0.005;

/// Where an item starts in a voice's ring.
struct Marker {
  std::uint64_t ring_frame = 0;
  std::size_t item = 0;
  double media_seconds = 0;
  bool starts_loop =
      false;                ///< The list began again here. If looping is off by then, it ends here.
  bool rough_seam = false;  ///< The waveform jumps here, so the sound dips through it.
  const std::atomic<float>* gain = nullptr;  ///< The item's, which normalises its loudness.
};

/// An unbroken run of audio in one layout, with its own ring and renderer. A seek or a change of
/// layout starts a new voice, so no ring is ever flushed or resized.
///
/// The decode thread builds it, writes it and frees it. The audio thread reads it, and gives it
/// back by setting `retired`.
class Segment {
 public:
  Segment(std::uint64_t epoch_number, const Content& content, RendererFactory& factory,
          const Controls& controls);

  /// Counts seeks. Voices of one epoch follow each other; a later epoch interrupts.
  const std::uint64_t epoch;
  LiveRenderer renderer;
  AudioRing ring;
  SpscQueue<Marker> markers{256};
  std::atomic<bool> complete{false};  ///< Nothing more will be written.
  std::atomic<bool> retired{false};

  // The rest is for the audio thread.

  struct Played {
    std::size_t frames = 0;
    bool ended = false;
    bool declined_loop = false;
    bool starved_now = false;
  };

  /// Adds a block to `out`, starting `offset_frames` into it. When not `audible`, it fades out,
  /// stops consuming and lets its filters ring out.
  Played play(std::size_t offset_frames, bool audible, bool loop, render::ListenerState listener,
              render::Planes out) noexcept;

  /// Without this, the voice fades in.
  void start_at_full_level() noexcept { presence_.jump_to(1); }
  /// After a break in the output, so that it fades back in.
  void drop_to_silence() noexcept { presence_.jump_to(0); }
  bool at_full_level() const noexcept {
    return presence_.target() == 1 && presence_.frames_left() == 0;
  }
  bool rung_out() const noexcept { return quiet_frames_ >= renderer.tail_frames() + in_.frames(); }
  /// Whether a block can be played without starving.
  bool supplied() noexcept {
    return complete || ring.reader().ready_frames() >= in_.frames() + fade_frames_;
  }

  const Marker& marker() const noexcept { return marker_; }
  double media_seconds() noexcept;

 private:
  void take_from_ring(render::Planes space, bool loop, Played& played) noexcept;
  void dip_at_seam(render::Planes audio, std::uint64_t first_frame,
                   const Marker& seam) const noexcept;

  std::size_t sample_rate_hz_;
  std::size_t fade_frames_;
  render::Fader presence_;
  render::Fader item_gain_;
  Marker marker_;
  bool sounded_ = false;
  bool starved_ = false;
  bool ended_ = false;
  std::size_t quiet_frames_ = 0;
  render::Buffer in_;
  render::Buffer out_;
};

}  // namespace periphon::engine
