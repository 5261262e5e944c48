#include "graph/pipeline.hpp"

#include "base/frames.hpp"
#include "render/denormals.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon::engine {

Pipeline::Pipeline(const Setup& setup, Controls& controls, BlockSource& source)
    : setup_(setup),
      controls_(controls),
      source_(source),
      frame_seconds_(seconds_in(1, setup.sample_rate_hz)),
      motion_(controls, seconds_in(setup.block_frames, setup.sample_rate_hz)),
      focus_(controls, seconds_in(setup.block_frames, setup.sample_rate_hz)),
      output_(setup.output, setup.sample_rate_hz, setup.block_frames),
      adapter_(setup.output.channels, setup.block_frames, setup.any_push_length) {}

double Pipeline::planned_seconds(std::int64_t frame) const PERIPHON_NONBLOCKING {
  return setup_.planned_start_seconds + seconds_in(frame, setup_.sample_rate_hz);
}

void Pipeline::move_listener() PERIPHON_NONBLOCKING {
  if (motion_.has_new_report()) {
    const std::int64_t waiting =
        rendered_frames_ - given_frames_ + static_cast<std::int64_t>(latency_frames());
    motion_.set_latency(source_.latency_seconds() + static_cast<double>(waiting) * frame_seconds_);
  }
  motion_.advance();
  const Trajectory& planned = setup_.planned_head;
  if (planned.empty()) {
    listener_.head_before = sounded_ ? listener_.head : motion_.head();
    listener_.head = motion_.head();
    listener_.place = motion_.place({});
    return;
  }
  const std::int64_t frame_before = source_.planned_frame() - 1;
  const double seconds =
      planned_seconds(frame_before + static_cast<std::int64_t>(setup_.block_frames));
  listener_.head_before =
      sounded_ ? listener_.head
               : motion_.head(to_quaternion(planned.at(planned_seconds(frame_before))));
  listener_.head = motion_.head(to_quaternion(planned.at(seconds)));
  listener_.place = motion_.place(to_vector(planned.place_at(seconds)));
}

void Pipeline::render_block() PERIPHON_NONBLOCKING {
  move_listener();
  focus_.advance(listener_.head, !sounded_, listener_.focus);
  rendered_frames_ += static_cast<std::int64_t>(setup_.block_frames);
  listener_.field_gain = controls_.gain(Listener::Gain::field);
  listener_.head_locked_gain = controls_.gain(Listener::Gain::head_locked);

  const bool sounded_before = std::exchange(sounded_, source_.render(listener_, adapter_.block()));
  output_.process(adapter_.block(), controls_.gain(Listener::Gain::master), !sounded_before);
}

void Pipeline::count_frames(std::size_t frames) PERIPHON_NONBLOCKING {
  given_frames_ += static_cast<std::int64_t>(frames);
  controls_.note_rendered(static_cast<double>(given_frames_) * frame_seconds_);
}

render::Planes Pipeline::next_block() PERIPHON_NONBLOCKING {
  const render::FlushDenormals flush;
  render_block();
  count_frames(setup_.block_frames);
  return adapter_.block();
}

void Pipeline::pull(HostAudio<float> out, std::size_t frames) PERIPHON_NONBLOCKING {
  const render::FlushDenormals flush;
  if (interrupted_.load(std::memory_order_relaxed) && interrupted_.exchange(false)) {
    adapter_.reset();
    rendered_frames_ = given_frames_;
    output_.restart_from_silence();
  }
  adapter_.run(
      out, frames, [](std::size_t, std::size_t, std::size_t) {}, [this] { render_block(); });
  count_frames(frames);
}

void Pipeline::push(HostInput& input, HostAudio<const float> in, HostAudio<float> out,
                    std::size_t frames) PERIPHON_NONBLOCKING {
  const render::FlushDenormals flush;
  const auto gather = [&](std::size_t host_frame, std::size_t block_frame, std::size_t count) {
    input.read(in, host_frame, block_frame, count);
  };
  adapter_.run(out, frames, gather, [this] { render_block(); });
  count_frames(frames);
}

void Pipeline::reset() PERIPHON_NONBLOCKING {
  motion_.reset();
  output_.reset();
  adapter_.reset();
  rendered_frames_ = given_frames_;
  sounded_ = false;
}

}  // namespace periphon::engine
