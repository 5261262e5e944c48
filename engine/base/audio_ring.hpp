#pragma once

#include "base/ring_counts.hpp"
#include "render/planes.hpp"

namespace periphon::engine {

/// A wait-free ring of planar audio between exactly two threads. Each is handed only its own end.
class AudioRing {
 public:
  AudioRing(std::size_t channels, std::size_t capacity_frames)
      : samples_(channels, capacity_frames) {}

  struct Writer {
    AudioRing& ring;

    std::size_t free_frames() const { return ring.samples_.frames() - ring.counts_.filled(); }
    std::uint64_t position() const { return ring.counts_.written.load(std::memory_order_relaxed); }
    /// These two take at most free_frames(). `write_part(part, frames_before)` fills a piece.
    template <class WritePart>
    void fill(std::size_t frames, WritePart write_part) const {
      ring.in_two_parts(position(), frames, write_part);
      ring.counts_.written.fetch_add(frames, std::memory_order_release);
    }
    void write(render::ConstPlanes audio) const {
      fill(audio.frames, [&](render::Planes part, std::size_t done) {
        copy(audio.frame_range(done, part.frames), part);
      });
    }
  };

  struct Reader {
    AudioRing& ring;

    std::uint64_t position() const { return ring.counts_.read.load(std::memory_order_relaxed); }
    /// These two take at most ready_frames().
    void skip(std::size_t frames) const {
      ring.counts_.read.fetch_add(frames, std::memory_order_release);
    }
    void read(render::Planes audio) const {
      ring.in_two_parts(position(), audio.frames, [&](render::Planes part, std::size_t done) {
        copy(part.channel_range(0, audio.channels), audio.frame_range(done, part.frames));
      });
      ring.counts_.read.fetch_add(audio.frames, std::memory_order_release);
    }
  };

  Writer writer() { return {*this}; }
  Reader reader() { return {*this}; }
  /// For either thread.
  std::size_t ready_frames() const { return counts_.filled(); }
  std::size_t capacity_frames() const { return samples_.frames(); }

 private:
  template <class Visit>
  void in_two_parts(std::uint64_t position, std::size_t frames, Visit visit) {
    const auto start = static_cast<std::size_t>(position % samples_.frames());
    const std::size_t first = std::min(frames, samples_.frames() - start);
    visit(samples_.planes().frame_range(start, first), 0);
    if (first < frames) visit(samples_.planes().frame_range(0, frames - first), first);
  }

  RingCounts counts_;
  render::Buffer samples_;
};

}  // namespace periphon::engine
