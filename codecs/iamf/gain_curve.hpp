#pragma once

#include "iamf/descriptors.hpp"

namespace periphon::codecs::iamf {

/// A mix gain in time, from its parameter blocks: section 7.4. Copies share their blocks. Frames
/// count from the sequence's first, trimmed or not.
class GainCurve {
 public:
  GainCurve(const Parameter& parameter, std::size_t sample_rate_hz);

  std::uint32_t id() const { return parameter_->id; }
  bool covers(std::int64_t frame) const { return frame_at(end_tick_) > frame; }
  /// `fields` stand after the block's ID. It starts where the last ended, or else with the temporal
  /// unit that holds it. Throws FileError, and is then unchanged.
  void add_block(ObuFields fields, std::int64_t unit_frame);
  void forget_before(std::int64_t frame);

  /// In dB. Empty if it changes within those frames.
  std::optional<double> constant_from(std::int64_t first, std::size_t frames) const;
  /// Adds its value at each frame, in dB. After its last block, it stays where that ended.
  void add_to(std::int64_t first, std::span<float> decibels) const;

 private:
  struct Subblock {
    std::int64_t first_frame = 0;
    std::int64_t frames = 0;
    double start_db = 0;
    double end_db = 0;
    double control_db = 0;
    std::optional<double> control_frames = std::nullopt;  ///< Empty for a line.

    std::int64_t end_frame() const { return first_frame + frames; }
    double at(std::int64_t frame) const;
  };
  using Subblocks = std::vector<Subblock>;

  std::int64_t frame_at(std::int64_t tick) const;
  Subblock read_subblock(ObuFields& fields, std::int64_t first_tick, std::uint32_t ticks) const;
  template <class Visit>
  void for_each_stretch(std::int64_t first, std::int64_t end, const Visit& visit) const;

  std::shared_ptr<const Parameter> parameter_;
  std::uint64_t sample_rate_hz_;
  std::uint64_t tick_rate_hz_;
  std::vector<std::shared_ptr<const Subblocks>> blocks_;
  double earlier_db_;  ///< Before the first of those.
  std::int64_t end_tick_ = 0;
};

}  // namespace periphon::codecs::iamf
