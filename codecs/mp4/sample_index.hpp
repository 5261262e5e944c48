#pragma once

#include <functional>

#include "mp4/boxes.hpp"

namespace periphon::codecs {

/// Samples that lie end to end, all of one size and duration. Times are in the track's ticks.
struct Run {
  std::uint64_t offset = 0;
  std::uint64_t count = 0;
  std::uint64_t sample_bytes = 0;
  std::int64_t time = 0;
  std::int64_t sample_ticks = 0;

  std::int64_t end_time() const;
  void drop(std::uint64_t samples);
};

/// Where a track's samples are.
class SampleIndex {
 public:
  virtual ~SampleIndex() = default;
  /// Never returns a run of no samples.
  virtual std::optional<Run> next() = 0;
  /// Goes back or on to some run that starts at or before `time`, or to the first.
  virtual void rewind_before(std::int64_t time) = 0;
  virtual std::int64_t end_time() const = 0;
};

/// From an stbl box. Old QuickTime PCM gives every frame a size of 1; `pcm_frame_bytes` mends it.
std::unique_ptr<SampleIndex> index_sample_table(const Box& stbl, std::size_t pcm_frame_bytes);

/// The samples of `table`, then those of the track's movie fragments. Before it returns,
/// `on_user_data` sees each udta box that those have for the track, in order. In a pipe it sees
/// none, and the end time is beyond any stream.
std::unique_ptr<SampleIndex> index_fragments(std::unique_ptr<SampleIndex> table, const Box& mvex,
                                             std::uint32_t track_id,
                                             const std::function<void(const Box&)>& on_user_data);

}  // namespace periphon::codecs
