#include "iamf/gain_curve.hpp"

#include <cmath>
#include <utility>

namespace periphon::codecs::iamf {
namespace {

constexpr std::size_t max_waiting_blocks = 4096;
constexpr std::size_t max_subblocks = 65536;
constexpr std::int64_t last_tick = std::int64_t{1} << 52;

enum Animation : std::uint8_t { step, linear, bezier };

}  // namespace

GainCurve::GainCurve(const Parameter& parameter, std::size_t sample_rate_hz)
    : parameter_(std::make_shared<Parameter>(parameter)),
      sample_rate_hz_(sample_rate_hz),
      tick_rate_hz_(parameter.rate_hz > 0 ? parameter.rate_hz : sample_rate_hz),
      earlier_db_(parameter.default_db) {}

std::int64_t GainCurve::frame_at(std::int64_t tick) const {
  const double frame = static_cast<double>(tick) * static_cast<double>(sample_rate_hz_) /
                       static_cast<double>(tick_rate_hz_);
  return static_cast<std::int64_t>(std::min(frame, static_cast<double>(last_tick)));
}

double GainCurve::Subblock::at(std::int64_t frame) const {
  const auto time = static_cast<double>(frame - first_frame);
  const auto length = static_cast<double>(frames);
  if (time <= 0) return start_db;
  if (!control_frames) return start_db + (end_db - start_db) * time / length;
  // The root of the curve's time, in a form that also holds when that is linear.
  const double middle = *control_frames;
  const double along =
      time / (middle + std::sqrt(std::max(0.0, middle * middle + (length - 2 * middle) * time)));
  return (1 - along) * ((1 - along) * start_db + 2 * along * control_db) + along * along * end_db;
}

GainCurve::Subblock GainCurve::read_subblock(ObuFields& fields, std::int64_t first_tick,
                                             std::uint32_t ticks) const {
  const std::uint32_t animation = fields.leb128();
  if (animation > bezier) fail_later_version(fmt::format("animation {}", animation));
  Subblock subblock{frame_at(first_tick), frame_at(first_tick + ticks) - frame_at(first_tick)};
  subblock.start_db = fields.decibels();
  subblock.end_db = animation == step ? subblock.start_db : fields.decibels();
  if (animation != bezier) return subblock;
  subblock.control_db = fields.decibels();
  // At a time of 0 it is a line, whatever the control point's value.
  if (const double share = fields.u8() / 256.0; share > 0)
    subblock.control_frames =
        std::floor(std::round(ticks * share) * static_cast<double>(sample_rate_hz_) /
                   static_cast<double>(tick_rate_hz_));
  return subblock;
}

void GainCurve::add_block(ObuFields fields, std::int64_t unit_frame) {
  const std::optional<BlockTiming>& defined = parameter_->timing;
  const std::uint32_t duration = defined ? defined->duration : fields.leb128();
  const std::uint32_t constant = defined ? defined->constant_duration : fields.leb128();
  const std::size_t count = constant > 0 ? (std::uint64_t{duration} + constant - 1) / constant
                            : defined    ? defined->durations.size()
                                         : fields.leb128();
  if (count == 0) fail_malformed("it has no length");
  if (count > max_subblocks || blocks_.size() == max_waiting_blocks)
    fail("the limits are {} subblocks, and {} blocks ahead of the audio; export a simpler curve",
         max_subblocks, max_waiting_blocks);
  std::int64_t tick =
      frame_at(end_tick_) >= unit_frame
          ? end_tick_
          : std::min(last_tick, rescale(unit_frame, sample_rate_hz_, tick_rate_hz_));
  auto block = std::make_shared<Subblocks>();
  for (std::size_t index = 0; index < count; ++index) {
    const std::uint32_t ticks =
        constant > 0 ? std::min(constant, duration - static_cast<std::uint32_t>(index) * constant)
        : defined    ? defined->durations[index]
                     : fields.leb128();
    block->push_back(read_subblock(fields, tick, ticks));
    tick = std::min(last_tick, tick + ticks);
  }
  blocks_.push_back(std::move(block));
  end_tick_ = tick;
}

void GainCurve::forget_before(std::int64_t frame) {
  auto kept = blocks_.begin();
  for (; kept != blocks_.end() && (*kept)->back().end_frame() <= frame; ++kept)
    earlier_db_ = (*kept)->back().end_db;
  blocks_.erase(blocks_.begin(), kept);
}

/// Calls `visit(subblock, from, to)` until all the frames are covered, with a step in any gap.
template <class Visit>
void GainCurve::for_each_stretch(std::int64_t first, std::int64_t end, const Visit& visit) const {
  double held_db = earlier_db_;
  const auto cover = [&](const Subblock& subblock, std::int64_t until) {
    until = std::min(until, end);
    if (until > first) visit(subblock, std::exchange(first, until), until);
  };
  const auto hold = [&](std::int64_t until) {
    cover({first, until - first, held_db, held_db}, until);
  };
  for (auto block = blocks_.begin(); block != blocks_.end() && first < end; ++block) {
    auto subblock = std::ranges::upper_bound(**block, first, {}, &Subblock::end_frame);
    for (; subblock != (*block)->end() && first < end; ++subblock) {
      hold(subblock->first_frame);
      cover(*subblock, subblock->end_frame());
    }
    held_db = (*block)->back().end_db;
  }
  hold(end);
}

std::optional<double> GainCurve::constant_from(std::int64_t first, std::size_t frames) const {
  std::optional<double> value;
  bool constant = true;
  for_each_stretch(first, first + static_cast<std::int64_t>(frames),
                   [&](const Subblock& subblock, std::int64_t /*from*/, std::int64_t /*to*/) {
                     constant = constant && !subblock.control_frames &&
                                subblock.start_db == subblock.end_db &&
                                value.value_or(subblock.start_db) == subblock.start_db;
                     value = subblock.start_db;
                   });
  return constant ? value : std::nullopt;
}

void GainCurve::add_to(std::int64_t first, std::span<float> decibels) const {
  for_each_stretch(first, first + std::ssize(decibels),
                   [&](const Subblock& subblock, std::int64_t from, std::int64_t to) {
                     for (std::int64_t frame = from; frame < to; ++frame)
                       decibels[static_cast<std::size_t>(frame - first)] +=
                           static_cast<float>(subblock.at(frame));
                   });
}

}  // namespace periphon::codecs::iamf
