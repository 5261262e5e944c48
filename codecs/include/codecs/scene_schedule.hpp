#pragma once

#include <algorithm>
#include <numeric>
#include <span>

#include "codecs/scene.hpp"

// When the parts of a scene sound, so that the cost of playing it can follow that.
namespace periphon::codecs {

struct TimeSpan {
  double start_seconds = 0;
  double end_seconds = unbounded;
};

/// When an object can be heard, by its own times and its media's. It starts at `unbounded` while
/// all its media waits. Real-time safe.
inline TimeSpan sounding_span(const SceneObject& object, const MediaStarts& starts) {
  constexpr double resampler_reach_seconds = 0.05;
  if (object.media_seconds.empty()) return {object.start_seconds, object.end_seconds};
  TimeSpan span{unbounded, 0};
  for (std::size_t index = 0; index < object.media_seconds.size(); ++index) {
    const double start = starts.seconds[object.media[index]];
    if (start == unbounded) continue;
    span = {
        std::min(span.start_seconds, std::max(0.0, start - resampler_reach_seconds)),
        std::max(span.end_seconds, start + object.media_seconds[index] + resampler_reach_seconds)};
  }
  return span;
}

/// Each channel carries itself.
ChannelSharing own_channels(const Scene& scene);

/// For the starts as they are. With `triggers`, a source that waits keeps channels to itself.
ChannelSharing shared_channels(const Scene& scene, const MediaStarts& starts, bool triggers);

/// Which of many spans overlap a window. While that moves forward, the cost does not depend on the
/// rest. All but the constructor is real-time safe.
class ActiveSpans {
 public:
  explicit ActiveSpans(std::size_t count)
      : spans_(count), by_start_(count), active_(count), is_active_(count) {
    std::iota(by_start_.begin(), by_start_.end(), std::size_t{0});
  }

  template <class SpanOf>
  void set_all(SpanOf span_of) {
    for (std::size_t index = 0; index < spans_.size(); ++index) spans_[index] = span_of(index);
    std::sort(by_start_.begin(), by_start_.end(), [this](std::size_t a, std::size_t b) {
      return spans_[a].start_seconds < spans_[b].start_seconds;
    });
    window_ = {unbounded, unbounded};
  }

  /// Calls `on_leave(index)` for each that no longer overlaps.
  template <class OnLeave>
  void move_to(TimeSpan window, OnLeave on_leave) {
    const bool back =
        window.start_seconds < window_.start_seconds || window.end_seconds < window_.end_seconds;
    window_ = window;
    if (back) started_ = 0;
    if (back || window.start_seconds >= first_end_seconds_) drop_ended(on_leave);
    const std::size_t kept = active_count_;
    for (; started_ < spans_.size(); ++started_) {
      const std::size_t index = by_start_[started_];
      if (spans_[index].start_seconds >= window.end_seconds) break;
      if (is_active_[index] == 0 && overlaps(index)) keep(index);
    }
    if (active_count_ == kept) return;
    // With no comparison of ours, libc++ would call a copy that Clang cannot see is nonblocking.
    std::sort(active_.data(), active_.data() + active_count_,
              [](std::size_t a, std::size_t b) { return a < b; });
  }

  /// In order, so that a sum over them rounds alike after a seek.
  std::span<const std::size_t> active() const { return {active_.data(), active_count_}; }
  const TimeSpan& operator[](std::size_t index) const { return spans_[index]; }

 private:
  bool overlaps(std::size_t index) const {
    return spans_[index].start_seconds < window_.end_seconds &&
           spans_[index].end_seconds > window_.start_seconds;
  }
  void keep(std::size_t index) {
    active_[active_count_++] = index;
    is_active_[index] = 1;
    first_end_seconds_ = std::min(first_end_seconds_, spans_[index].end_seconds);
  }
  template <class OnLeave>
  void drop_ended(OnLeave on_leave) {
    const std::span<const std::size_t> before = active();
    active_count_ = 0;
    first_end_seconds_ = unbounded;
    for (const std::size_t index : before) {
      is_active_[index] = 0;
      overlaps(index) ? keep(index) : on_leave(index);
    }
  }

  std::vector<TimeSpan> spans_;
  std::vector<std::size_t> by_start_;
  std::vector<std::size_t> active_;
  std::vector<char> is_active_;
  std::size_t active_count_ = 0;
  std::size_t started_ = 0;  ///< Of `by_start_`.
  TimeSpan window_{unbounded, unbounded};
  double first_end_seconds_ = unbounded;
};

}  // namespace periphon::codecs
