#include "periphon/renderer.hpp"

#include "base/frames.hpp"
#include "base/host_audio.hpp"
#include "base/notice_sink.hpp"
#include "base/range_checks.hpp"
#include "graph/live_renderer.hpp"
#include "render/denormals.hpp"
#include "scene/public_scene.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon {

using engine::HostAudio;

class Renderer::State {
 public:
  State(const engine::Content& offered, std::size_t sample_rate_hz, const RenderOptions& options,
        Frames frames)
      : input_channels_(offered.channels()),
        sample_rate_hz_(sample_rate_hz),
        options_(options),
        factory_(std::make_unique<engine::RendererFactory>(options, sample_rate_hz)),
        whole_blocks_(frames == Frames::whole_blocks),
        motion_(controls, engine::seconds_in(options_.block_frames, sample_rate_hz)),
        renderer_(fitted(offered, *factory_), *factory_, controls),
        master_(1, render::gain_fade_frames(sample_rate_hz)),
        in_(renderer_.content().channels(), options_.block_frames),
        out_(renderer_.output_channels(), options_.block_frames) {
    check(options.levels);
  }

  std::size_t input_channels() const { return input_channels_; }
  const engine::Content& content() const { return renderer_.content(); }
  std::size_t output_channels() const { return out_.channels(); }
  std::size_t latency_frames() const {
    return renderer_.latency_frames() + (whole_blocks_ ? 0 : in_.frames());
  }

  bool process(HostAudio<const float> in, HostAudio<float> out, std::size_t frames,
               const std::optional<render::Quaternion>& head) noexcept {
    if (whole_blocks_ && frames % in_.frames() != 0) {
      out.write_silence(out_.channels(), frames);
      return false;
    }
    const render::FlushDenormals flush;
    // Orders that are left out lie between the field and the pair.
    const std::size_t pair = content().scene ? 0 : content().layout.head_locked_channels;
    const std::size_t leading = in_.channels() - pair;
    for (std::size_t done = 0; done < frames;) {
      const std::size_t count = std::min(frames - done, in_.frames() - filled_frames_);
      const render::Planes space = in_.planes().frame_range(filled_frames_, count);
      in.read(done, input_channels_, 0, space.channel_range(0, leading));
      in.read(done, input_channels_, input_channels_ - pair, space.channel_range(leading, pair));
      if (!whole_blocks_) out.write(done, out_.planes().frame_range(filled_frames_, count));
      filled_frames_ = filled_frames_ + count == in_.frames() ? 0 : filled_frames_ + count;
      if (filled_frames_ == 0) render_block(head);
      if (whole_blocks_) out.write(done, out_.planes());
      done += count;
    }
    return true;
  }

  void set_hrtf(const Hrtf& hrtf) {
    RenderOptions options = options_;
    options.hrtf = hrtf;
    auto factory = std::make_unique<engine::RendererFactory>(options, sample_rate_hz_);
    const std::lock_guard lock(change_mutex_);
    factory->set_levels(factory_->levels());
    renderer_.renew(*factory);
    factory_ = std::move(factory);
  }

  void set_levels(const Levels& levels) {
    const std::lock_guard lock(change_mutex_);
    check(levels);
    factory_->set_levels(levels);
    renderer_.renew(*factory_);
  }

  engine::Controls controls;

 private:
  static engine::Content fitted(engine::Content content, engine::RendererFactory& factory) {
    if (factory.options().target == Target::decoded)
      throw UsageError("pushed PCM is decoded already; choose another target");
    content.layout = factory.choose_layout(content);
    content.field_channels = content.layout.field_channels();
    return content;
  }

  void check(const Levels& levels) const {
    factory_->selection(renderer_.content(), levels);
    if (levels.loudness_lufs)
      factory_->notices_about(renderer_.content())(
          "it declares no loudness, so it cannot be normalised; use set_gain");
  }

  void render_block(const std::optional<render::Quaternion>& head) noexcept {
    const render::Quaternion facing = motion_.next_block(head);
    renderer_.process(in_.planes(), {.head = facing, .place = motion_.place(), .frame = frame_},
                      out_.planes());
    frame_ += static_cast<std::int64_t>(in_.frames());
    master_.follow(controls.gain(Gain::master), std::exchange(started_, true));
    master_.process(out_.planes());
  }

  std::size_t input_channels_;
  std::size_t sample_rate_hz_;
  RenderOptions options_;
  std::unique_ptr<engine::RendererFactory> factory_;
  bool whole_blocks_;
  std::mutex change_mutex_;
  engine::HeadMotion motion_;
  engine::LiveRenderer renderer_;
  render::Fader master_;
  bool started_ = false;
  render::Buffer in_;
  render::Buffer out_;
  std::size_t filled_frames_ = 0;
  std::int64_t frame_ = 0;
};

Renderer::Renderer(const FieldFormat& format, const RenderOptions& options, Frames frames) {
  engine::check_order(format.order);
  const engine::Content content{.layout = {format.order, format.head_locked ? 2U : 0U},
                                .name = "pushed PCM"};
  state_ = std::make_unique<State>(content, format.sample_rate_hz, options, frames);
}

Renderer::Renderer(const Scene& scene, std::size_t sample_rate_hz, const RenderOptions& options,
                   Frames frames, const SceneOptions& scene_options) {
  const std::string name = "the scene";
  const auto live = std::make_shared<engine::LiveScene>(
      std::make_shared<codecs::Scene>(engine::pushed_scene(scene)), scene_options, name,
      engine::reporter_for(name, options.on_notice));
  state_ = std::make_unique<State>(engine::Content{.layout = live->layout(),
                                                   .name = name,
                                                   .scene = live,
                                                   .scene_channels = live->model().channels},
                                   sample_rate_hz, options, frames);
}

Renderer::~Renderer() = default;

std::size_t Renderer::input_channels() const noexcept { return state_->input_channels(); }
std::size_t Renderer::output_channels() const noexcept { return state_->output_channels(); }
std::size_t Renderer::latency_frames() const noexcept { return state_->latency_frames(); }

bool Renderer::process(const float* const* in, float* const* out, std::size_t frames) noexcept {
  return state_->process({.planar = in}, {.planar = out}, frames, std::nullopt);
}

bool Renderer::process_interleaved(const float* in, float* out, std::size_t frames) noexcept {
  return state_->process({.interleaved = in}, {.interleaved = out}, frames, std::nullopt);
}

bool Renderer::process(const float* const* in, float* const* out, std::size_t frames,
                       const Pose& head) noexcept {
  return state_->process({.planar = in}, {.planar = out}, frames, engine::normalised(head));
}

void Renderer::set_hrtf(const Hrtf& hrtf) { state_->set_hrtf(hrtf); }
void Renderer::set_levels(const Levels& levels) { state_->set_levels(levels); }
SceneControls& Renderer::scene(std::size_t item) {
  if (item != 0 || !state_->content().scene)
    throw UsageError("a renderer has one scene at most, if it was made from one; ask for item 0");
  return *state_->content().scene;
}

engine::Controls& Renderer::controls() noexcept { return state_->controls; }

}  // namespace periphon
