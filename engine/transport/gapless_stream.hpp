#pragma once

#include "transport/playlist.hpp"
#include "transport/recent_samples.hpp"
#include "transport/segment.hpp"

namespace periphon::engine {

/// One segment's audio: items end to end, for as long as their layout and rate stay the same. They
/// are joined before resampling, so that a seam leaves no mark. For the decode thread.
class GaplessStream final : public codecs::Stream {
 public:
  struct Setup {
    Cue start;
    std::optional<StreamEnd> before;  ///< What it follows. Empty after a seek.
    std::size_t output_rate_hz = 0;
    std::size_t ring_frames = 0;
  };
  struct Seam {
    Marker marker;
    std::optional<StreamEnd> end_without_loop;  ///< Only where the list begins again.
  };

  GaplessStream(Playlist& playlist, const std::atomic<bool>& loop, Setup setup);

  codecs::Block read(std::size_t max_frames) override;
  /// Only before the first read, and only back into the samples that it follows.
  void seek(std::int64_t frame) override;

  /// See Segment. If there are any, the resampler must start at first_output_frame().
  std::size_t lead_frames() const { return lead_frames_; }
  std::int64_t first_output_frame() const { return first_output_frame_; }

  /// Where it has got to.
  StreamEnd end() const;
  /// Whether it met only items with no audio in them, which a loop would circle for ever.
  bool empty() const { return !read_anything_; }

  /// If it ended because the next item could not be opened. That is not thrown, so that the
  /// resampler still gives out the end of the last.
  std::exception_ptr next_item_failure() const { return next_item_failure_; }

  /// Those not yet passed to the segment.
  std::deque<Seam> seams;

 private:
  bool joins(ItemId item) const;

  std::int64_t output_frame() const;
  void follow(const StreamEnd& before);
  /// Opens the item, and reads its first piece.
  void open(const Cue& cue);
  void read_piece();
  bool starts_roughly() const;
  void mark(bool fades_out, bool fades_in, std::optional<StreamEnd> end_without_loop);
  bool go_on_to_next();

  Playlist& playlist_;
  const std::atomic<bool>& loop_;
  const Content& content_;
  std::size_t rate_hz_;
  std::size_t output_rate_hz_;
  std::size_t longest_lead_frames_;  ///< 0 if it is not resampled.
  RecentSamples recent_;
  std::int64_t loop_seam_spacing_frames_;
  std::int64_t marker_spacing_frames_;

  Source* source_ = nullptr;
  Cue cue_;                 ///< Its frame is the next to be given out.
  codecs::Block replayed_;  ///< Of recent_, ahead of the first piece.
  codecs::Block piece_;     ///< Read from the source, and not yet counted.
  codecs::Block pending_;   ///< Counted, and not yet given out.
  std::size_t lead_frames_ = 0;
  std::int64_t first_output_frame_ = 0;
  std::int64_t stream_frame_ = 0;
  std::int64_t last_marker_frame_ = 0;
  std::int64_t next_loop_seam_frame_ = 0;
  std::int64_t frame_at_last_loop_ = -1;
  bool read_anything_ = false;
  bool ends_early_ = false;
  bool ended_ = false;
  std::exception_ptr next_item_failure_;
};

}  // namespace periphon::engine
