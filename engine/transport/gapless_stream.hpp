#pragma once

#include "transport/playlist.hpp"
#include "transport/segment.hpp"

namespace periphon::engine {

/// A place in the playlist.
struct Cue {
  std::size_t item = 0;
  std::int64_t frame = 0;
  bool starts_loop = false;
  bool dips = false;  ///< The gains jump on the way in, so the sound must dip as at a rough seam.
};

/// What follows the end of `item`, if anything.
std::optional<Cue> cue_after(std::size_t item, const Playlist& playlist, bool loop);

/// One voice's audio: items end to end, for as long as their layout and rate stay the same. They
/// are joined before resampling, so that a seam leaves no mark. For the decode thread.
class GaplessStream final : public codecs::Stream {
 public:
  GaplessStream(Playlist& playlist, const std::atomic<bool>& loop, const Cue& start,
                std::size_t output_rate_hz);

  codecs::Block read(std::size_t max_frames) override;
  /// A seek starts a new programme instead.
  void seek(std::int64_t frame) override;

  /// The item that it is reading, or ended with.
  std::size_t item() const { return cue_.item; }
  /// Whether it met an item with no audio in it, which a loop would circle for ever.
  bool empty() const { return frames_read_ == 0; }

  /// Whether reading on would soon reach the end of the list. An item or a loop that comes before
  /// then still gets an exact and de-clicked join.
  bool about_to_end() const;

  /// Markers not yet passed to the voice, with frames at the output's rate.
  std::deque<Marker> markers;

 private:
  void open(const Cue& cue);
  void read_piece();
  void mark(bool rough_seam);
  void remember_tail();

  Playlist& playlist_;
  const std::atomic<bool>& loop_;
  const Content& content_;
  std::size_t rate_hz_;
  std::size_t output_rate_hz_;
  Source* source_ = nullptr;
  Cue cue_;  ///< Its frame is the next to be read.
  codecs::Block pending_;
  std::int64_t frames_read_ = 0;
  std::int64_t frames_at_last_loop_ = -1;
  bool ended_ = false;
  render::Buffer tail_;
};

}  // namespace periphon::engine
