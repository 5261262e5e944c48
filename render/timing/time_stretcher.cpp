#include "render/time_stretcher.hpp"

#include <Eigen/Core>
#include <array>
#include <utility>

#include "render/fader.hpp"

namespace periphon::render {
namespace {

/// From -1 to 1, and 1 for silence.
float correlation_of(const float* first, const float* second, std::size_t count) {
  const auto a = Eigen::VectorXf::Map(first, static_cast<Eigen::Index>(count));
  const auto b = Eigen::VectorXf::Map(second, a.size());
  const float scale = a.norm() * b.norm();
  return scale > 1e-18F ? a.dot(b) / scale : 1;
}

/// Sums of `step` frames each.
void decimate(const float* in, std::size_t step, std::size_t count, float* out) {
  for (std::size_t index = 0; index < count; ++index, in += step) {
    out[index] = 0;
    for (std::size_t frame = 0; frame < step; ++frame) out[index] += in[frame];
  }
}

}  // namespace

// The tolerance spans a period of 50 Hz.
TimeStretcher::TimeStretcher(std::size_t channels, std::vector<std::size_t> guides,
                             std::size_t sample_rate_hz, std::size_t max_frames)
    : channels_(channels),
      guides_(std::move(guides)),
      overlap_frames_(sample_rate_hz * 12 / 1000),
      hop_frames_(2 * overlap_frames_),
      tolerance_frames_(static_cast<std::int64_t>(sample_rate_hz / 100)),
      coarse_step_(std::max<std::size_t>(1, sample_rate_hz / 12000)),
      input_(channels + 1, 10 * hop_frames_ + 4 * max_frames),
      coarse_(2 * hop_frames_ / coarse_step_ + 2),
      fade_gains_(2, overlap_frames_) {}

std::size_t TimeStretcher::shortfall(std::size_t frames, double speed) const PERIPHON_NONBLOCKING {
  std::int64_t needed =
      std::max(next_, fade_left_frames_ > 0 ? outgoing_ : 0) + static_cast<std::int64_t>(frames);
  if (speed != 1) {
    // Always as far ahead as a splice could need, so that every block reads about as much.
    const auto reach = static_cast<std::int64_t>(position_ + speed * static_cast<double>(frames)) +
                       tolerance_frames_ + 1;
    needed = std::max(needed + static_cast<std::int64_t>(overlap_frames_),
                      reach + static_cast<std::int64_t>(hop_frames_ + overlap_frames_));
  }
  return static_cast<std::size_t>(std::max<std::int64_t>(0, needed - input_.end()));
}

void TimeStretcher::write(const ConstPlanes& in) PERIPHON_NONBLOCKING {
  const Planes room = input_.extend(in.frames);
  copy(in, room);
  const Planes guide = room.channel_range(channels_, 1);
  silence(guide);
  for (const std::size_t channel : guides_) add(in.channel_range(channel, 1), guide);
}

void TimeStretcher::write_silence(std::size_t frames) PERIPHON_NONBLOCKING {
  silence(input_.extend(frames));
}

/// The first or the last frame in that range at which the level leaps over all that led up to it.
std::optional<std::int64_t> TimeStretcher::find_attack(std::int64_t from, std::int64_t to,
                                                       bool last) PERIPHON_NONBLOCKING {
  constexpr float leap = 8;
  constexpr float faint = 1e-9F;
  const std::int64_t step = tolerance_frames_ / 4;
  // Two periods of 100 Hz, so that a voice's own pulses do not count.
  std::array<float, 8> before{};
  std::optional<std::int64_t> found;
  const std::int64_t lead_in = from - step * std::ssize(before);
  std::size_t count = 0;
  for (std::int64_t at = lead_in; at + step <= to && (last || !found); at += step) {
    if (at < input_.begin()) continue;
    const auto frames = static_cast<std::size_t>(step);
    const auto piece = Eigen::VectorXf::Map(input_.at(at, frames)[channels_], step);
    // Differences, so that a loud bass does not hide it.
    const float energy = (piece.tail(step - 1) - piece.head(step - 1)).squaredNorm();
    if (at >= from && count > 0 && energy > faint + leap * std::ranges::max(before)) found = at;
    before[count++ % before.size()] = energy;
  }
  return found;
}

/// The first of the frames to choose from. A jump neither skips an attack nor repeats one, and may
/// have to wait until that has been played.
std::optional<std::int64_t> TimeStretcher::landing_range() PERIPHON_NONBLOCKING {
  const auto wanted = static_cast<std::int64_t>(position_);
  const auto overlap = static_cast<std::int64_t>(overlap_frames_);
  const std::int64_t span = 2 * tolerance_frames_;
  std::int64_t first = std::max(input_.begin(), wanted - tolerance_frames_);
  const std::int64_t away = std::abs(next_ - wanted);
  if (away <= tolerance_frames_) return std::nullopt;
  if (away > 3 * static_cast<std::int64_t>(hop_frames_)) return first;
  if (wanted > next_) {
    if (const auto attack =
            find_attack(next_ - tolerance_frames_ / 2, first + span + overlap, false))
      first = *attack - overlap - span;
    return first >= next_ ? std::optional(first) : std::nullopt;
  }
  const auto attack = find_attack(first - tolerance_frames_ / 2, next_ + overlap, true);
  if (!attack) return first;
  first = std::max(first, *attack + tolerance_frames_);
  return first + span <= next_ ? std::optional(first) : std::nullopt;
}

/// Jumps to the frame near the position whose waveform is most like what would have come next.
void TimeStretcher::splice() PERIPHON_NONBLOCKING {
  const auto range = landing_range();
  if (!range) return;
  const std::int64_t first = *range;
  const auto span = static_cast<std::size_t>(2 * tolerance_frames_);
  const float* const natural = input_.at(next_, overlap_frames_)[channels_];
  const float* const candidates = input_.at(first, span + overlap_frames_)[channels_];

  const std::size_t length = overlap_frames_ / coarse_step_;
  const std::size_t steps = span / coarse_step_;
  decimate(natural, coarse_step_, length, coarse_.data());
  decimate(candidates, coarse_step_, steps + length, coarse_.data() + length);
  std::size_t best = 0;
  const auto search = [&](const float* wave, const float* among, std::size_t count,
                          std::size_t from, std::size_t to) {
    correlation_ = -2;
    for (std::size_t offset = from; offset <= to; ++offset) {
      if (const float found = correlation_of(wave, among + offset, count); found > correlation_) {
        correlation_ = found;
        best = offset;
      }
    }
  };
  search(coarse_.data(), coarse_.data() + length, length, 0, steps);
  const std::size_t near = best * coarse_step_;
  search(natural, candidates, overlap_frames_, near - std::min(near, coarse_step_),
         std::min(span, near + coarse_step_));

  outgoing_ = std::exchange(next_, first + static_cast<std::int64_t>(best));
  fade_left_frames_ = overlap_frames_;
}

/// Keeps the power level, whether the two pieces are alike or unrelated.
void TimeStretcher::cross_fade(const Planes& out) PERIPHON_NONBLOCKING {
  const float alike = std::clamp(correlation_, 0.0F, 1.0F);
  for (std::size_t frame = 0; frame < out.frames; ++frame) {
    const float old =
        s_curve(static_cast<float>(--fade_left_frames_) / static_cast<float>(overlap_frames_));
    const float scale = 1 / std::sqrt(1 - 2 * (1 - alike) * old * (1 - old));
    fade_gains_[0][frame] = scale * old;
    fade_gains_[1][frame] = scale * (1 - old);
  }
  const Planes outgoing = input_.at(outgoing_, out.frames);
  for (std::size_t channel = 0; channel < channels_; ++channel) {
    for (std::size_t frame = 0; frame < out.frames; ++frame)
      out[channel][frame] = fade_gains_[0][frame] * outgoing[channel][frame] +
                            fade_gains_[1][frame] * out[channel][frame];
  }
  outgoing_ += static_cast<std::int64_t>(out.frames);
}

void TimeStretcher::read(const Planes& out, double speed) PERIPHON_NONBLOCKING {
  for (std::size_t done = 0; done < out.frames;) {
    if (hop_left_frames_ == 0) {
      if (speed != 1) splice();
      hop_left_frames_ = hop_frames_;
    }
    const Planes piece = out.frame_range(
        done,
        std::min(out.frames - done, fade_left_frames_ > 0 ? fade_left_frames_ : hop_left_frames_));
    copy(input_.at(next_, piece.frames).channel_range(0, channels_), piece);
    if (fade_left_frames_ > 0) cross_fade(piece);
    next_ += static_cast<std::int64_t>(piece.frames);
    const auto frames = static_cast<double>(piece.frames);
    // Back at speed 1, the position closes on what is really played, and never runs backwards.
    position_ += speed != 1
                     ? speed * frames
                     : std::clamp(static_cast<double>(next_) - position_, frames / 2, 2 * frames);
    hop_left_frames_ -= piece.frames;
    done += piece.frames;
  }
  // The search for attacks looks back by a little over a hop.
  input_.drop_before(std::min({static_cast<std::int64_t>(position_) - tolerance_frames_, next_,
                               fade_left_frames_ > 0 ? outgoing_ : next_}) -
                     3 * tolerance_frames_);
}

}  // namespace periphon::render
