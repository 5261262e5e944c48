#include "offline/file_render.hpp"

#include <limits>

#include "base/cancellation.hpp"
#include "base/frames.hpp"
#include "base/progress.hpp"
#include "graph/single_input_pipeline.hpp"
#include "offline/live_head.hpp"

namespace periphon::engine {
namespace {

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
        pipeline_(file.factory_, file.content_,
                  {.levels = file.options_.levels,
                   .gain = pass.gain,
                   .limit = pass.limit,
                   .planned_head = file.options_.head}),
        block_frames_(pipeline_.block_frames()),
        latency_frames_(static_cast<std::int64_t>(pipeline_.latency_frames())),
        in_(file.content_.channels(), render::round_up(chunk_frames, block_frames_)),
        ahead_(in_) {
    // The stated length can be wrong in a damaged file, so only a chosen end stops us early.
    if (source_.ends_early()) end_frame_ = source_.end_frame().value_or(0);
    if (const auto& tracker = file.options_.tracker; tracker && pass.live)
      live_head_.emplace(pipeline_.controls(), *tracker, file.resources_.notices().handler(),
                         seconds_at(block_frames_));
  }

  std::optional<Done> to_the_end() {
    const std::int64_t start = source_.start_frame();
    Progress progress(file_.options_.on_progress, source_.sample_rate_hz(), file_.total_seconds());

    // Starts a filter's length early, on a full render's grid of blocks, to give the same samples.
    const auto period = static_cast<std::int64_t>(pipeline_.period_frames());
    std::int64_t frame =
        std::max<std::int64_t>(0, start - static_cast<std::int64_t>(pipeline_.memory_frames())) /
        period * period;
    if (std::exchange(file_.has_run_, true) || frame > 0) source_.seek(frame);
    pipeline_.reset(frame);

    read_chunk(frame, [] {});
    const auto chunk = static_cast<std::int64_t>(ahead_.frames());
    for (; frame - latency_frames_ < end_frame_; frame += chunk) {
      std::swap(ahead_, in_);
      read_chunk(frame + chunk, [&] { render_chunk(frame); });
      throw_if_cancelled(file_.options_.keep_going);
      if (!progress.reached(done_.frames)) return std::nullopt;
    }
    if (!progress.finished(done_.frames)) return std::nullopt;
    if (done_.frames == 0)
      throw InputError(source_.name() +
                       ": has no audio in the range asked for; check the file and the start");
    done_.lowest_gain = pipeline_.meters().lowest_limiter_gain;
    return done_;
  }

 private:
  template <class Count>
  double seconds_at(Count frames) const {
    return seconds_in(frames, source_.sample_rate_hz());
  }

  /// Reads no further than the last block that is heard.
  void read_chunk(std::int64_t frame, const std::function<void()>& meanwhile) {
    file_.call_in_helpers();
    const auto heard =
        static_cast<std::size_t>(std::max<std::int64_t>(0, end_frame_ + latency_frames_ - frame));
    const std::size_t wanted =
        input_over_ ? 0 : std::min(ahead_.frames(), render::round_up(heard, block_frames_));
    const std::size_t count = source_.read_into(ahead_.planes().frame_range(0, wanted), meanwhile);
    silence(ahead_.planes().frame_range(count, ahead_.frames() - count));
    if (count < wanted) {
      input_over_ = true;
      end_frame_ = std::min(end_frame_, frame + static_cast<std::int64_t>(count));
    }
  }

  void render_chunk(std::int64_t frame) {
    const auto block = static_cast<std::int64_t>(block_frames_);
    for (std::size_t done = 0; done < in_.frames() && frame - latency_frames_ < end_frame_;
         done += block_frames_, frame += block) {
      if (live_head_) live_head_->wait_for_next_block();
      const render::Planes out = pipeline_.process(in_.planes().frame_range(done, block_frames_));
      const std::int64_t heard_frame = frame - latency_frames_;
      const std::int64_t first = std::max(heard_frame, source_.start_frame());
      const std::int64_t last = std::min(heard_frame + block, end_frame_);
      if (first >= last) continue;
      sink_(out.frame_range(static_cast<std::size_t>(first - heard_frame),
                            static_cast<std::size_t>(last - first)));
      done_.frames += last - first;
    }
  }

  FileRender& file_;
  Source& source_;
  const Sink& sink_;
  SingleInputPipeline pipeline_;
  std::optional<LiveHead> live_head_;
  std::size_t block_frames_;
  std::int64_t latency_frames_;
  std::int64_t end_frame_ = std::numeric_limits<std::int64_t>::max() / 2;
  bool input_over_ = false;
  Done done_;
  render::Buffer in_;
  render::Buffer ahead_;  ///< Being decoded while `in_` is rendered.
};

FileRender::FileRender(const Input& input, const RenderFileOptions& options,
                       BatchResources& resources, bool as_it_arrives)
    : options_(options),
      resources_(resources),
      source_(input, resources.notices(),
              {.decoded = options.target == Target::decoded,
               .as_it_arrives = as_it_arrives,
               .playback = playback_for(options)}),
      factory_(resources.factory_for(source_.sample_rate_hz())) {
  bool abandoned = false;
  const KeepGoing keep_going = [&] {
    abandoned = abandoned || (options.on_progress && !options.on_progress(0, total_seconds()));
    return !abandoned && (!options.keep_going || options.keep_going());
  };
  try {
    source_.set_layout(resources.choose_layout(*factory_, source_.content(), keep_going));
  } catch (const Cancelled&) {
    if (abandoned) throw Abandoned();
    throw;
  }
  content_ = source_.content();
  selection_ =
      select_levels(content_, options.levels, factory_->output_speakers(), resources.notices());
  source_.follow(std::make_shared<const StoredDrcChoice>(selection_.stored_drc));
  output_channels_ =
      PartRegistry(factory_, options.levels).output_channels(content_, options.levels);
  source_.use_threads(options.decode_threads);
  if (options.decode_threads == 0)
    wanted_helpers_ = source_.useful_threads(offline_channels_per_thread) - 1;
}

std::optional<double> FileRender::total_seconds() const {
  const auto end = source_.end_frame();
  return end ? std::optional(seconds_in(*end - source_.start_frame(), sample_rate_hz()))
             : std::nullopt;
}

std::uint32_t FileRender::channel_mask() const {
  if (options_.target != Target::decoded) return factory_->channel_mask();
  return selection_.downmix ? 0 : source_.channel_mask();
}

std::vector<codecs::Speaker> FileRender::output_speakers() const {
  std::vector<codecs::Speaker> speakers = factory_->output_speakers();
  if (options_.target == Target::decoded)
    speakers = selection_.downmix ? selection_.downmix->speakers : content_.speakers;
  speakers.resize(output_channels_);
  const std::size_t field = options_.target == Target::field     ? content_.layout.field_channels()
                            : options_.target == Target::decoded ? content_.field_channels
                                                                 : 0;
  for (std::size_t acn = 1; acn < field; ++acn) speakers[acn].low_frequency = true;
  return speakers;
}

void FileRender::call_in_helpers() {
  while (helpers_ < wanted_helpers_ && resources_.take_core()) source_.use_threads(++helpers_ + 1);
}

std::optional<FileRender::Done> FileRender::run(const Pass& pass, const Sink& sink) {
  return Run(*this, pass, sink).to_the_end();
}

}  // namespace periphon::engine
