#include "offline/file_render.hpp"

#include <limits>

#include "base/frames.hpp"
#include "base/progress.hpp"
#include "offline/live_head.hpp"
#include "render/denormals.hpp"
#include "render/limiter.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon::engine {
namespace {

constexpr std::size_t offline_channels_per_thread = 4;
/// Rendering this much takes as long as decoding a few streams, which helpers can take over.
constexpr std::size_t chunk_frames = 4096;

}  // namespace

/// One pass from the start of the range to its end.
class FileRender::Run {
 public:
  Run(FileRender& file, const Pass& pass, const Sink& sink)
      : file_(file),
        source_(file.source_),
        sink_(sink),
        renderer_(file.factory_.make(file.content_)),
        gain_(pass.gain, 0),
        in_(file.content_.channels(), render::round_up(chunk_frames, file.options_.block_frames)),
        ahead_(in_),
        out_(renderer_->output_channels(), file.options_.block_frames) {
    if (pass.limit) limiter_.emplace(out_.channels(), source_.sample_rate_hz(), out_.frames());
    latency_frames_ = static_cast<std::int64_t>(renderer_->latency_frames() +
                                                (limiter_ ? limiter_->latency_frames() : 0));
    // The stated length can be wrong in a damaged file, so only a chosen end stops us early.
    if (source_.ends_early()) end_frame_ = source_.end_frame().value_or(0);
    if (const auto& tracker = file.options_.tracker; tracker && pass.live)
      live_head_.emplace(file.options_, *tracker, seconds_at(out_.frames()));
  }

  std::optional<Done> to_the_end() {
    const std::int64_t start = source_.start_frame();
    const auto end = source_.end_frame();
    Progress progress(file_.options_.on_progress, source_.sample_rate_hz(),
                      end ? std::optional(seconds_at(*end - start)) : std::nullopt);

    // Starts a filter's length early, on a full render's grid of blocks, to give the same samples.
    const auto period = static_cast<std::int64_t>(renderer_->period_frames());
    std::int64_t frame =
        std::max<std::int64_t>(0, start - static_cast<std::int64_t>(renderer_->memory_frames())) /
        period * period;
    if (std::exchange(file_.has_run_, true) || frame > 0) source_.seek(frame);
    renderer_->start_from(planned_head(frame - 1));

    read_chunk(frame, [] {});
    const auto chunk = static_cast<std::int64_t>(ahead_.frames());
    for (; frame - latency_frames_ < end_frame_; frame += chunk) {
      std::swap(ahead_, in_);
      read_chunk(frame + chunk, [&] { render_chunk(frame); });
      if (!progress.reached(done_.frames)) return std::nullopt;
    }
    if (!progress.finished(done_.frames)) return std::nullopt;
    if (done_.frames == 0)
      throw InputError(source_.name() +
                       ": has no audio in the range asked for; check the file and the start");
    return done_;
  }

 private:
  template <class Count>
  double seconds_at(Count frames) const {
    return seconds_in(frames, source_.sample_rate_hz());
  }

  render::Quaternion planned_head(std::int64_t frame) const {
    return to_quaternion(file_.options_.head.at(seconds_at(frame)));
  }

  /// Reads no further than the last block that is heard.
  void read_chunk(std::int64_t frame, const std::function<void()>& meanwhile) {
    file_.call_in_helpers();
    const auto heard =
        static_cast<std::size_t>(std::max<std::int64_t>(0, end_frame_ + latency_frames_ - frame));
    const std::size_t wanted =
        input_over_ ? 0 : std::min(ahead_.frames(), render::round_up(heard, out_.frames()));
    const std::size_t count = source_.read_into(ahead_.planes().frame_range(0, wanted), meanwhile);
    silence(ahead_.planes().frame_range(count, ahead_.frames() - count));
    if (count < wanted) {
      input_over_ = true;
      end_frame_ = std::min(end_frame_, frame + static_cast<std::int64_t>(count));
    }
  }

  void render_chunk(std::int64_t frame) {
    const auto block = static_cast<std::int64_t>(out_.frames());
    for (std::size_t done = 0; done < in_.frames() && frame - latency_frames_ < end_frame_;
         done += out_.frames(), frame += block) {
      render_block(in_.planes().frame_range(done, out_.frames()), frame + block - 1);
      const std::int64_t heard_frame = frame - latency_frames_;
      const std::int64_t first = std::max(heard_frame, source_.start_frame());
      const std::int64_t last = std::min(heard_frame + block, end_frame_);
      if (first >= last) continue;
      sink_(out_.planes().frame_range(static_cast<std::size_t>(first - heard_frame),
                                      static_cast<std::size_t>(last - first)));
      done_.frames += last - first;
    }
  }

  void render_block(render::Planes in, std::int64_t last_frame) {
    const render::FlushDenormals flush;
    render::Quaternion head = planned_head(last_frame);
    render::Vector place = to_vector(file_.options_.head.place_at(seconds_at(last_frame)));
    if (live_head_) {
      head = head * live_head_->next_block();
      place = place + live_head_->place();
    }
    renderer_->process(in,
                       {.head = head,
                        .place = place,
                        .frame = last_frame + 1 - static_cast<std::int64_t>(in.frames)},
                       out_.planes());
    gain_.process(out_.planes());
    if (limiter_) done_.lowest_gain = std::min(done_.lowest_gain, limiter_->process(out_.planes()));
  }

  FileRender& file_;
  Source& source_;
  const Sink& sink_;
  std::unique_ptr<render::Renderer> renderer_;
  render::Fader gain_;
  std::optional<render::Limiter> limiter_;
  std::optional<LiveHead> live_head_;
  std::int64_t latency_frames_ = 0;
  std::int64_t end_frame_ = std::numeric_limits<std::int64_t>::max() / 2;
  bool input_over_ = false;
  Done done_;
  render::Buffer in_;
  render::Buffer ahead_;  ///< Being decoded while `in_` is rendered.
  render::Buffer out_;
};

FileRender::FileRender(const Input& input, const RenderFileOptions& options,
                       BatchResources& workshop)
    : options_(options),
      workshop_(workshop),
      source_(input, options.on_notice, {.decoded = options.target == Target::decoded}),
      factory_(workshop.factory_for(source_.sample_rate_hz())) {
  source_.set_layout(workshop.choose_layout(factory_, source_.content()));
  content_ = source_.content();
  treatment_ = factory_.selection(content_, options.levels);
  output_channels_ = factory_.make(content_)->output_channels();
  source_.use_threads(options.decode_threads);
  if (options.decode_threads == 0)
    wanted_helpers_ = source_.useful_threads(offline_channels_per_thread) - 1;
}

std::uint32_t FileRender::channel_mask() const {
  if (options_.target != Target::decoded) return factory_.channel_mask();
  return treatment_.downmix ? 0 : source_.channel_mask();
}

std::vector<codecs::Speaker> FileRender::output_speakers() const {
  std::vector<codecs::Speaker> speakers = factory_.output_speakers();
  if (options_.target == Target::decoded)
    speakers = treatment_.downmix ? treatment_.downmix->speakers : content_.speakers;
  speakers.resize(output_channels_);
  const std::size_t field = options_.target == Target::field     ? content_.layout.field_channels()
                            : options_.target == Target::decoded ? content_.field_channels
                                                                 : 0;
  for (std::size_t acn = 1; acn < field; ++acn) speakers[acn].low_frequency = true;
  return speakers;
}

void FileRender::call_in_helpers() {
  while (helpers_ < wanted_helpers_ && workshop_.take_core()) source_.use_threads(++helpers_ + 1);
}

std::optional<FileRender::Done> FileRender::run(const Pass& pass, const Sink& sink) {
  return Run(*this, pass, sink).to_the_end();
}

}  // namespace periphon::engine
