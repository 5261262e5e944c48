#include "periphon/render_file.hpp"

#include <thread>

#include "codecs/wav_writer.hpp"
#include "files/progress.hpp"
#include "playback/controls.hpp"
#include "render/fader.hpp"
#include "render/limiter.hpp"
#include "source/renderer_factory.hpp"
#include "source/source.hpp"

namespace periphon {
namespace engine {
namespace {

constexpr std::size_t channels_per_thread = 4;

/// A tracker's poses, a block at a time, at the pace of the clock.
class LiveHead final : public Listener {
 public:
  LiveHead(const RenderFileOptions& options, const TrackerOptions& tracker, double block_seconds)
      : block_(block_seconds),
        motion_(controls_, block_seconds),
        tracker_(tracker, this, options.on_notice) {}

  render::Quaternion next_block() {
    std::this_thread::sleep_until(start_ + block_ * static_cast<double>(blocks_++));
    return motion_.next_block();
  }

 private:
  void set_hrtf(const Hrtf& /*hrtf*/) override {
    throw UsageError("a file's ears are fixed when it starts");
  }
  Controls& controls() noexcept override { return controls_; }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::chrono::duration<double> block_;
  std::int64_t blocks_ = 0;
  Controls controls_;
  HeadMotion motion_;
  Tracker tracker_;
};

class FileRender {
 public:
  FileRender(const Input& input, const RenderFileOptions& options, float gain)
      : options_(options),
        source_(input, options.on_notice, options.target == Target::decoded),
        rate_hz_(source_.sample_rate_hz()),
        gain_(gain, 0) {
    RendererFactory factory(options, rate_hz_);
    source_.set_layout(factory.choose_layout(source_.layout()));
    source_.use_threads(options.decode_threads, channels_per_thread);
    renderer_ = factory.make(source_.layout());
    channel_mask_ =
        options.target == Target::decoded ? source_.channel_mask() : factory.channel_mask();
    in_ = render::Buffer(source_.layout().channels(), options.block_frames);
    out_ = render::Buffer(renderer_->output_channels(), options.block_frames);
    if (options.bits != 32) limiter_.emplace(out_.channels(), rate_hz_, options.block_frames);
  }

  std::optional<WrittenFile> write(const std::filesystem::path& output) {
    codecs::WavWriter writer(output, {out_.channels(), rate_hz_, options_.bits, channel_mask_});
    const auto block = static_cast<std::int64_t>(in_.frames());
    const auto latency = static_cast<std::int64_t>(renderer_->latency_frames() +
                                                   (limiter_ ? limiter_->latency_frames() : 0));
    const std::int64_t start = source_.start_frame();
    // The stated length can be wrong in a damaged file, so only a chosen end stops us early.
    std::int64_t end = source_.ends_early() ? source_.end_frame().value_or(0)
                                            : std::numeric_limits<std::int64_t>::max();
    Progress progress(options_.on_progress, rate_hz_,
                      source_.end_frame()
                          ? std::optional(seconds_in(*source_.end_frame() - start, rate_hz_))
                          : std::nullopt);
    if (options_.tracker)
      live_head_.emplace(options_, *options_.tracker, seconds_in(block, rate_hz_));

    // Starts a filter's length early, on a full render's grid of blocks, to give the same samples.
    std::int64_t frame =
        std::max<std::int64_t>(0, start - static_cast<std::int64_t>(renderer_->tail_frames())) /
        block * block;
    if (frame > 0) source_.seek(frame);
    renderer_->start_from(planned_head(frame - 1));
    std::int64_t written = 0;
    for (bool input_over = false; frame - latency < end; frame += block) {
      const std::size_t count = input_over ? 0 : source_.read_into(in_.planes());
      if (count < in_.frames()) {
        if (!std::exchange(input_over, true))
          end = std::min(end, frame + static_cast<std::int64_t>(count));
        silence(in_.planes().frame_range(count, in_.frames() - count));
      }
      render_block(frame + block - 1);
      const std::int64_t first = std::max(frame - latency, start);
      const std::int64_t last = std::min(frame - latency + block, end);
      if (first < last) {
        writer.write(
            to_block(out_.planes().frame_range(static_cast<std::size_t>(first - frame + latency),
                                               static_cast<std::size_t>(last - first))));
        written += last - first;
      }
      if (!progress.reached(written)) return std::nullopt;
    }
    if (!progress.finished(written)) return std::nullopt;
    if (written == 0)
      throw InputError(source_.name() +
                       ": has no audio in the range asked for; check the file and the start");
    writer.finish();
    if (lowest_gain_ < 1 && options_.on_notice) {
      options_.on_notice(fmt::format(
          "{}: peaks were limited by up to {:.1f} dB; lower the gain or write float to avoid it",
          output.string(), -20 * std::log10(lowest_gain_)));
    }
    return WrittenFile{written, out_.channels(), rate_hz_};
  }

 private:
  render::Quaternion planned_head(std::int64_t frame) const {
    return to_quaternion(options_.head.at(seconds_in(frame, rate_hz_)));
  }

  void render_block(std::int64_t last_frame) {
    render::Quaternion head = planned_head(last_frame);
    if (live_head_) head = head * live_head_->next_block();
    renderer_->process(in_.planes(), head, out_.planes());
    gain_.process(out_.planes());
    if (limiter_) lowest_gain_ = std::min(lowest_gain_, limiter_->process(out_.planes()));
  }

  const RenderFileOptions& options_;
  Source source_;
  std::size_t rate_hz_;
  std::unique_ptr<render::Renderer> renderer_;
  std::uint32_t channel_mask_ = 0;
  render::Fader gain_;
  std::optional<render::Limiter> limiter_;
  float lowest_gain_ = 1;
  std::optional<LiveHead> live_head_;
  render::Buffer in_;
  render::Buffer out_;
};

}  // namespace
}  // namespace engine

std::optional<WrittenFile> render_file(const Input& input, const std::filesystem::path& output,
                                       const RenderFileOptions& options) {
  engine::check_options(options);
  const auto gain = engine::gain_of(options.gain_db);
  if (!gain)
    throw UsageError(
        fmt::format("a gain of {} dB is out of range; use at most 60", options.gain_db));
  if (options.bits != 16 && options.bits != 24 && options.bits != 32) {
    throw UsageError(fmt::format("{} bits cannot be written; use 16, 24 or 32", options.bits));
  }
  if (const auto* path = std::get_if<std::filesystem::path>(&input.bytes))
    engine::refuse_to_overwrite(*path, output);
  for (const auto& other : {options.hrtf.sofa, options.hrtf.headphone_filter,
                            std::filesystem::path(options.loudspeakers)}) {
    engine::refuse_to_overwrite(other, output);
  }
  engine::FileRender render(input, options, *gain);
  return engine::naming_file<OutputError>(output.string(), [&] { return render.write(output); });
}

}  // namespace periphon
