#include "graph/pipeline.hpp"

#include "base/frames.hpp"
#include "render/denormals.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon::engine {

Pipeline::Pipeline(const Setup& setup, Controls& controls, BlockSource& source)
    : setup_(setup),
      controls_(controls),
      source_(source),
      motion_(controls, seconds_in(setup.block_frames, setup.sample_rate_hz)),
      output_(setup.output, setup.sample_rate_hz, setup.block_frames),
      adapter_(setup.output.channels, setup.block_frames, setup.any_push_length) {}

void Pipeline::render_block() noexcept {
  const Trajectory& planned = setup_.planned_head;
  const std::int64_t frame_before = source_.planned_frame() - 1;
  const auto seconds_at = [&](std::int64_t frame) {
    return setup_.planned_start_seconds + seconds_in(frame, setup_.sample_rate_hz);
  };
  planned_seconds_ = seconds_at(frame_before + static_cast<std::int64_t>(setup_.block_frames));
  motion_.advance();
  listener_.head_before =
      sounded_ ? listener_.head : motion_.head(to_quaternion(planned.at(seconds_at(frame_before))));
  listener_.head = motion_.head(to_quaternion(planned.at(planned_seconds_)));
  listener_.place = motion_.place(to_vector(planned.place_at(planned_seconds_)));
  listener_.field_gain = controls_.gain(Listener::Gain::field);
  listener_.head_locked_gain = controls_.gain(Listener::Gain::head_locked);

  const bool sounded_before = std::exchange(sounded_, source_.render(listener_, adapter_.block()));
  output_.process(adapter_.block(), controls_.gain(Listener::Gain::master), !sounded_before);
}

void Pipeline::count_frames(std::size_t frames) noexcept {
  given_frames_ += frames;
  controls_.note_rendered(
      seconds_in(static_cast<std::int64_t>(given_frames_), setup_.sample_rate_hz));
}

render::Planes Pipeline::next_block() noexcept {
  const render::FlushDenormals flush;
  render_block();
  count_frames(setup_.block_frames);
  return adapter_.block();
}

void Pipeline::pull(HostAudio<float> out, std::size_t frames) noexcept {
  const render::FlushDenormals flush;
  if (interrupted_.load(std::memory_order_relaxed) && interrupted_.exchange(false)) {
    adapter_.reset();
    output_.restart_from_silence();
  }
  adapter_.run(
      out, frames, [](std::size_t, std::size_t, std::size_t) {}, [this] { render_block(); });
  count_frames(frames);
}

void Pipeline::push(HostInput& input, HostAudio<const float> in, HostAudio<float> out,
                    std::size_t frames) noexcept {
  const render::FlushDenormals flush;
  const auto gather = [&](std::size_t host_frame, std::size_t block_frame, std::size_t count) {
    input.read(in, host_frame, block_frame, count);
  };
  adapter_.run(out, frames, gather, [this] { render_block(); });
  count_frames(frames);
}

void Pipeline::reset() noexcept {
  motion_.reset();
  output_.reset();
  adapter_.reset();
  sounded_ = false;
}

}  // namespace periphon::engine
