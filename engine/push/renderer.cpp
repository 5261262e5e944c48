#include "periphon/renderer.hpp"

#include "base/frames.hpp"
#include "base/range_checks.hpp"
#include "graph/single_input_pipeline.hpp"
#include "input/level_selection.hpp"
#include "push/status_board.hpp"
#include "scene/public_scene.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon {

using engine::HostAudio;

class Renderer::State {
 public:
  struct Setup {
    std::size_t sample_rate_hz;
    Frames frames;
    Limiting limiting;
    engine::NoticeSink notices;
  };

  State(const engine::Content& offered, const RenderOptions& options, const Setup& setup)
      : options_(options),
        setup_(setup),
        first_factory_(factory_for(options.hrtf)),
        content_(fitted(offered)),
        input_(offered.channels(), content_.subs.upmixed ? offered : content_,
               options.block_frames),
        pipeline(std::exchange(first_factory_, nullptr), content_,
                 {.levels = options.levels,
                  .limit = setup.limiting == Limiting::on,
                  .any_push_length = setup.frames == Frames::any,
                  .meter_peaks = true,
                  .upmix = content_.subs.upmixed}),
        sources(pipeline.add_live_sources(setup.notices)) {
    check(options.levels);
  }

  const engine::Content& content() const { return content_; }
  std::size_t input_channels() const { return input_.host_channels(); }

  bool process(HostAudio<const float> in, HostAudio<float> out, std::size_t frames)
      PERIPHON_NONBLOCKING {
    if (setup_.frames == Frames::whole_blocks && frames != options_.block_frames &&
        frames % options_.block_frames != 0) {
      out.write_silence(pipeline.output_channels(), frames);
      return false;
    }
    constexpr std::uint64_t calls_per_timing = 32;
    const bool timed = calls_++ % calls_per_timing == 0 && frames > 0;
    const double started_seconds = timed ? engine::steady_seconds() : 0;
    pipeline.push(input_, in, out, frames);
    if (timed) {
      const double load = (engine::steady_seconds() - started_seconds) /
                          engine::seconds_in(frames, setup_.sample_rate_hz);
      load_ += (load - load_) / (calls_ == 1 ? 1 : 4);
    }
    board_.post(frames_ += frames, pipeline.head(), pipeline.meters(), load_);
    return true;
  }

  void reset() PERIPHON_NONBLOCKING {
    pipeline.reset(0);
    board_.post(frames_ = 0, pipeline.head(), pipeline.meters(), load_);
  }
  RendererStatus status() const PERIPHON_NONBLOCKING { return board_.read(); }

  void set_hrtf(const Hrtf& hrtf) {
    const auto factory = factory_for(hrtf);
    factory->choose_layout(content_, options_.keep_going);
    if (sources != nullptr) factory->choose_layout(sources->content(), options_.keep_going);
    pipeline.parts().set_factory(factory);
  }

  void set_levels(const Levels& levels) {
    check(levels);
    pipeline.parts().set_levels(levels);
  }

 private:
  std::shared_ptr<engine::RendererFactory> factory_for(const Hrtf& hrtf) const {
    RenderOptions options = options_;
    options.hrtf = hrtf;
    return std::make_shared<engine::RendererFactory>(options, setup_.sample_rate_hz,
                                                     setup_.notices);
  }

  engine::Content fitted(engine::Content content) const {
    if (options_.target == Target::decoded)
      throw UsageError("pushed PCM is decoded already; choose another target");
    const engine::ChosenLayout chosen = first_factory_->choose_layout(content, options_.keep_going);
    content.layout = chosen.whole;
    content.subs = chosen.subs;
    content.field_channels = content.layout.field_channels();
    return content;
  }

  void check(const Levels& levels) {
    select_levels(content_, levels, pipeline.parts().factory()->output_speakers(), setup_.notices);
    if (levels.loudness_lufs)
      setup_.notices.about(content_.name)
          .say(NoticeCode::loudness_not_reached,
               "it declares no loudness, so it cannot be normalised; use set_gain");
  }

  RenderOptions options_;
  Setup setup_;
  std::shared_ptr<engine::RendererFactory> first_factory_;  ///< Only until the pipeline has it.
  engine::Content content_;
  engine::HostInput input_;
  engine::StatusBoard board_;
  std::uint64_t calls_ = 0;
  std::uint64_t frames_ = 0;
  double load_ = 0;

 public:
  engine::SingleInputPipeline pipeline;
  engine::LiveSourceInput* const sources;
};

Renderer::Renderer(const FieldFormat& format, const RenderOptions& options, Frames frames)
    : Renderer(format, options, frames, Limiting::off) {}

Renderer::Renderer(const FieldFormat& format, const RenderOptions& options, Frames frames,
                   Limiting limiting) {
  engine::check_order(format.order);
  const render::Layout layout{format.order, format.head_locked ? 2U : 0U};
  const engine::Content content{.layout = layout, .name = "pushed PCM", .link_layouts = {layout}};
  state_ = std::make_unique<State>(
      content, options,
      State::Setup{format.sample_rate_hz, frames, limiting, engine::NoticeSink(options.on_notice)});
}

Renderer::Renderer(const Scene& scene, std::size_t sample_rate_hz, const RenderOptions& options,
                   Frames frames, const SceneOptions& scene_options)
    : Renderer(scene, sample_rate_hz, options, frames, scene_options, Limiting::off) {}

Renderer::Renderer(const Scene& scene, std::size_t sample_rate_hz, const RenderOptions& options,
                   Frames frames, const SceneOptions& scene_options, Limiting limiting) {
  const std::string name = "the scene";
  const engine::NoticeSink notices(options.on_notice);
  const auto live = std::make_shared<engine::LiveScene>(
      std::make_shared<codecs::Scene>(engine::pushed_scene(scene)), scene_options, name,
      notices.about(name));
  engine::apply_shapes(scene, *live);
  state_ =
      std::make_unique<State>(engine::Content{.layout = live->layout(),
                                              .name = name,
                                              .scene = live,
                                              .scene_channels = live->model().channels},
                              options, State::Setup{sample_rate_hz, frames, limiting, notices});
}

Renderer::~Renderer() = default;

std::size_t Renderer::input_channels() const PERIPHON_NONBLOCKING {
  return state_->input_channels();
}
std::size_t Renderer::output_channels() const PERIPHON_NONBLOCKING {
  return state_->pipeline.output_channels();
}
std::size_t Renderer::latency_frames() const PERIPHON_NONBLOCKING {
  return state_->pipeline.latency_frames();
}

bool Renderer::process(const float* const* in, float* const* out, std::size_t frames)
    PERIPHON_NONBLOCKING {
  state_->pipeline.motion().use_reported();
  return state_->process({.planar = in}, {.planar = out}, frames);
}

bool Renderer::process_interleaved(const float* in, float* out, std::size_t frames)
    PERIPHON_NONBLOCKING {
  state_->pipeline.motion().use_reported();
  return state_->process({.interleaved = in}, {.interleaved = out}, frames);
}

bool Renderer::process(const float* const* in, float* const* out, std::size_t frames,
                       const Pose& head) PERIPHON_NONBLOCKING {
  const auto unit = engine::normalised(head);
  if (unit) state_->pipeline.motion().use_exact(*unit);
  return state_->process({.planar = in}, {.planar = out}, frames) && unit;
}

void Renderer::reset() PERIPHON_NONBLOCKING { state_->reset(); }

RendererStatus Renderer::status() const PERIPHON_NONBLOCKING {
  RendererStatus status = state_->status();
  status.pose_age_seconds = state_->pipeline.controls().pose_age_seconds();
  return status;
}

bool Renderer::set_output_latency(double seconds) PERIPHON_NONBLOCKING {
  const bool usable = seconds >= 0 && seconds <= 10;
  if (usable) state_->pipeline.set_output_latency(seconds);
  return usable;
}

LiveSources& Renderer::sources() {
  return state_->sources != nullptr ? *state_->sources : Listener::sources();
}

void Renderer::set_hrtf(const Hrtf& hrtf) { state_->set_hrtf(hrtf); }
void Renderer::set_levels(const Levels& levels) { state_->set_levels(levels); }
SceneControls& Renderer::scene(std::size_t item) {
  if (item != 0 || !state_->content().scene)
    throw UsageError("a renderer has one scene at most, if it was made from one; ask for item 0");
  return *state_->content().scene;
}

engine::Controls& Renderer::controls() PERIPHON_NONBLOCKING { return state_->pipeline.controls(); }

}  // namespace periphon
